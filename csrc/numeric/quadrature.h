/* The 16-point Gauss-Legendre rule on [0, 1]: exact for polynomials of degree 31. */
#ifndef MQ_QUADRATURE_H
#define MQ_QUADRATURE_H

enum { MQ_GAUSS_POINTS = 16 };

extern const double mq_gauss_nodes[MQ_GAUSS_POINTS], mq_gauss_weights[MQ_GAUSS_POINTS];

#endif
