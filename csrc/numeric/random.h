/* The xoshiro256++ generator (Blackman and Vigna, "Scrambled Linear Pseudorandom Number
 * Generators"), seeded through SplitMix64. */
#ifndef MQ_RANDOM_H
#define MQ_RANDOM_H

#include <stdint.h>

typedef struct {
  uint64_t state[4];
} mq_random;

static inline uint64_t mq_scramble(uint64_t z) {
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
  z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
  return z ^ (z >> 31);
}

/* Different streams of one seed are independent. */
static inline mq_random mq_random_new(uint64_t seed, uint64_t stream) {
  const uint64_t golden = 0x9e3779b97f4a7c15U;
  uint64_t counter = mq_scramble(mq_scramble(seed + golden) + stream);
  mq_random random;
  for (int i = 0; i < 4; i++) random.state[i] = mq_scramble(counter += golden);
  return random;
}

static inline uint64_t mq_rotate(uint64_t x, int bits) { return (x << bits) | (x >> (64 - bits)); }

static inline uint64_t mq_random_bits(mq_random *random) {
  uint64_t *s = random->state;
  uint64_t result = mq_rotate(s[0] + s[3], 23) + s[0], shifted = s[1] << 17;
  s[2] ^= s[0];
  s[3] ^= s[1];
  s[1] ^= s[2];
  s[0] ^= s[3];
  s[2] ^= shifted;
  s[3] = mq_rotate(s[3], 45);
  return result;
}

/* Strictly between 0 and 1. */
static inline double mq_random_uniform(mq_random *random) {
  return ((double)(int64_t)(mq_random_bits(random) >> 12) + 0.5) * 0x1p-52;
}

#endif
