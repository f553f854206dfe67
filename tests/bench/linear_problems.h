/* The linear problems of the Cash-Mazzia test set that have closed forms, for Lamina's peers, as
     PROBLEM(number, a, b, p, q, r, u(a), u(b))   for   u'' = p u' + q u + r   on (a,b).
   C includes this table and Python reads it, so the entries must be valid in both. */
/* clang-format off */
PROBLEM(1, 0, 1, 0, 1/eps, 0, 1, 0)
PROBLEM(2, 0, 1, 1/eps, 0, 0, 1, 0)
PROBLEM(3, -1, 1, -(2+cos(pi*x))/eps, 1/eps, -((1+eps*pi*pi)*cos(pi*x)+(2+cos(pi*x))*pi*sin(pi*x))/eps, -1, -1)
PROBLEM(4, -1, 1, -1/eps, (1+eps)/eps, 0, 1+exp(-2), 1+exp(-2*(1+eps)/eps))
PROBLEM(5, -1, 1, x/eps, 1/eps, -((1+eps*pi*pi)*cos(pi*x)-pi*x*sin(pi*x))/eps, -1, -1)
PROBLEM(6, -1, 1, -x/eps, 0, -(eps*pi*pi*cos(pi*x)+pi*x*sin(pi*x))/eps, -2, 0)
PROBLEM(7, -1, 1, -x/eps, 1/eps, -((1+eps*pi*pi)*cos(pi*x)+pi*x*sin(pi*x))/eps, -1, 1)
PROBLEM(8, 0, 1, -1/eps, 0, 0, 1, 2)
PROBLEM(9, -1, 1, -4*x/(eps+x*x), -2/(eps+x*x), 0, 1/(1+eps), 1/(1+eps))
PROBLEM(10, -1, 1, -x/eps, 0, 0, 0, 2)
PROBLEM(11, -1, 1, 0, 1/eps, -(1+eps*pi*pi)*cos(pi*x)/eps, -1, -1)
PROBLEM(12, -1, 1, 0, 1/eps, -(1+eps*pi*pi)*cos(pi*x)/eps, -1, 0)
PROBLEM(13, -1, 1, 0, 1/eps, -(1+eps*pi*pi)*cos(pi*x)/eps, 0, -1)
PROBLEM(14, -1, 1, 0, 1/eps, -(1+eps*pi*pi)*cos(pi*x)/eps, 0, 0)
PROBLEM(17, -0.1, 0.1, 0, -3*eps/((eps+x*x)*(eps+x*x)), 0, -0.1/sqrt(eps+0.01), 0.1/sqrt(eps+0.01))
PROBLEM(18, 0, 1, -1/eps, 0, 0, 1, exp(-1/eps))
/* clang-format on */
