/* One way of timing, and of taking cases, for Lamina and its compiled peers. */
#ifndef LAMINA_BENCH_TIMING_H
#define LAMINA_BENCH_TIMING_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static inline double Now(void)
{
  struct timespec now;

  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* while (Repeat(&timer)) work; leaves the shortest time of the work in timer.best. Starts zeroed. */
typedef struct {
  int runs;
  double best, total, start;
} Timer;

/* For 20 ms, and five times unless that takes over a second */
static inline int Repeat(Timer *timer)
{
  const double elapsed = Now() - timer->start;

  if (timer->runs) {
    timer->best = timer->runs == 1 ? elapsed : fmin(timer->best, elapsed);
    timer->total += elapsed;
  }
  if (timer->total > 1 || (timer->total > 0.02 && timer->runs >= 5)) return 0;
  timer->runs++;
  timer->start = Now();
  return 1;
}

enum { MAX_POINTS = 4096 };

/* A problem of the test set, and the points at which its solution is wanted */
typedef struct {
  int problem, count;
  double eps, tolerance, x[MAX_POINTS], u[MAX_POINTS];
} Case;

static inline double ReadNumber(void)
{
  char word[64];

  return scanf("%63s", word) == 1 ? strtod(word, NULL) : 0;
}

/* problem eps tolerance count x... from standard input; returns 0 at its end */
static inline int ReadCase(Case *job)
{
  job->problem = (int)ReadNumber();
  job->eps = ReadNumber();
  job->tolerance = ReadNumber();
  job->count = (int)fmin(ReadNumber(), MAX_POINTS);
  for (int i = 0; i < job->count; i++) job->x[i] = ReadNumber();
  return job->problem > 0;
}

/* One line of JSON, with the values only if the code claims success */
static inline void PrintResult(const Case *job, int success, double seconds, int elements)
{
  printf("{\"success\": %d, \"seconds\": %.4g, \"elements\": %d, \"u\": [", success, seconds, elements);
  for (int i = 0; success && i < job->count; i++)
    printf("%s%.17g", i ? "," : "", isfinite(job->u[i]) ? job->u[i] : 1e300);
  printf("]}\n");
}

#endif
