/* Lamina: singularly perturbed boundary value problems on PETSc and SLEPc.
     -div(diffusion grad u) + convection . grad u + reaction u = source(x, u, grad u)

   The headers use PETSc's terms. A collective function is called by every rank of the object's
   communicator, with the same values, and may communicate. A logically collective one is called in the
   same way but does not communicate. One that is not collective may be called by any rank alone.

   Strings and arrays that are passed in are copied or not kept, and the caller provides the arrays for
   results. What is borrowed belongs to the object that gave it, and must not be freed or destroyed. A
   callback's `ctx` stays the caller's, and must last as long as the callback may be called. */
#ifndef LAMINA_H
#define LAMINA_H

#include <lamina/analysis.h>
#include <lamina/bakhvalov.h>
#include <lamina/base.h>
#include <lamina/bessel.h>
#include <lamina/bubble.h>
#include <lamina/disc.h>
#include <lamina/fitted.h>
#include <lamina/geometric.h>
#include <lamina/graded.h>
#include <lamina/graded_shishkin.h>
#include <lamina/input.h>
#include <lamina/mesh.h>
#include <lamina/output.h>
#include <lamina/plot.h>
#include <lamina/problem.h>
#include <lamina/shishkin.h>
#include <lamina/solution.h>
#include <lamina/solver.h>
#include <lamina/study.h>
#include <lamina/subset.h>
#include <lamina/three_element.h>

#endif
