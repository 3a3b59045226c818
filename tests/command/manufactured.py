"""Systems whose fields all differ, with the forcing that makes plane waves their solution."""

NAMES = ["rho", "T", "c1", "u", "phi", "n_e", "w", "Q"]


def system(dimensions, fields, points, *, neumann=False, grid="", time="tolerance = 1e-10"):
    """Each rate has diffusion that varies, a flux of two fields, and a source from a third."""
    axes, names = "xyz"[:dimensions], NAMES[:fields]
    lines = {section: [] for section in ["constants", "equation", "exact", "forcing", "boundary"]}

    def wavenumber(k, axis):
        return 1.5 + 0.3 * ((k + 2 * axes.index(axis)) % 4)

    def slope(k, axis):
        return f"{wavenumber(k, axis)}*cosine{k}"

    for k, name in enumerate(names):
        phase = " + ".join(f"{wavenumber(k, axis)}*{axis}" for axis in axes) + f" - {k + 1}*t + {k}"
        lines["constants"] += [f"sine{k} = 0.3*sin({phase})", f"cosine{k} = 0.3*cos({phase})",
                               f"wave{k} = {1 + k / 8} + sine{k}"]
        lines["exact"].append(f"{name} = wave{k}")
        other, third = (k + 1) % fields, (k + 2) % fields
        diffusion = f"{0.2 + k / 20}*(1 + x/2)"
        fluxes = "".join(f" - ({name}*{names[other]})_{axis}/{5 + i}"
                         for i, axis in enumerate(axes))
        lines["equation"].append(
            f"{name}_t = {diffusion}*laplace({name}){fluxes} + sin({names[third]})")
        squares = sum(wavenumber(k, axis) ** 2 for axis in axes)
        by_hand = "".join(
            f" + ({slope(k, axis)}*wave{other} + wave{k}*{slope(other, axis)})/{5 + i}"
            for i, axis in enumerate(axes))
        lines["forcing"].append(f"{name} = -{k + 1}*cosine{k} + {diffusion}*{squares}*sine{k}"
                                f"{by_hand} - sin(wave{third})")
        if neumann:
            axis = axes[k % dimensions]
            lines["boundary"].append(f"{name}.{axis}max = neumann({slope(k, axis)})")
    box = "".join(f"{axis} = 0, 1\n" for axis in axes)
    return (f"[grid]\npoints = {points}\n{box}closure = robust\n{grid}\n[time]\nend = 0.1\n{time}\n"
            + "".join(f"[{section}]\n" + "\n".join(body) + "\n" for section, body in lines.items()))
