/* Kennedy and Carpenter's additive Runge-Kutta method ARK4(3)6L[2]SA (Appl. Numer. Math. 44, 2003).
 * With E the explicit terms and I the implicit ones, stage s solves
 *
 *     U[s] = u + dt (sum over j < s of explicit[s][j] E[j] + implicit[s][j] I[j]) + dt/4 I[s]
 *
 * except that stage 0 is u itself. Both parts share their weights, which are the last implicit row.
 */
#ifndef CCDX_ARK_H
#define CCDX_ARK_H

enum { CCDX_ARK_STAGES = 6 };

static const struct ccdx_ark {
    double times[CCDX_ARK_STAGES];
    double explicit[CCDX_ARK_STAGES][CCDX_ARK_STAGES], implicit[CCDX_ARK_STAGES][CCDX_ARK_STAGES];
    double embedded[CCDX_ARK_STAGES]; /* the weights of the third-order result */
} ccdx_ark = {
    {0, 1. / 2, 83. / 250, 31. / 50, 17. / 20, 1},
    {{0},
     {1. / 2},
     {13861. / 62500, 6889. / 62500},
     {-116923316275. / 2393684061468, -2731218467317. / 15368042101831,
      9408046702089. / 11113171139209},
     {-451086348788. / 2902428689909, -2682348792572. / 7519795681897,
      12662868775082. / 11960479115383, 3355817975965. / 11060851509271},
     {647845179188. / 3216320057751, 73281519250. / 8382639484533, 552539513391. / 3454668386233,
      3354512671639. / 8306763924573, 4040. / 17871}},
    {{0},
     {1. / 4, 1. / 4},
     {8611. / 62500, -1743. / 31250, 1. / 4},
     {5012029. / 34652500, -654441. / 2922500, 174375. / 388108, 1. / 4},
     {15267082809. / 155376265600, -71443401. / 120774400, 730878875. / 902184768,
      2285395. / 8070912, 1. / 4},
     {82889. / 524892, 0, 15625. / 83664, 69875. / 102672, -2260. / 8211, 1. / 4}},
    {4586570599. / 29645900160, 0, 178811875. / 945068544, 814220225. / 1159782912,
     -3700637. / 11593932, 61727. / 225920},
};

#endif
