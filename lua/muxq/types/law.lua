---@meta

--- A probability distribution: an input to a model, or a result.
---@class muxq.Law
---@operator add(muxq.Law|number): muxq.Law
---@operator sub(muxq.Law|number): muxq.Law
---@operator unm: muxq.Law
local Law = {}

--- P(X = k), of a discrete law.
---@param k number
---@return number
function Law:pmf(k) end

--- The density, of a continuous law.
---@param x number
---@return number
function Law:pdf(x) end

--- P(X <= x).
---@param x number
---@return number
function Law:cdf(x) end

--- P(X > x).
---@param x number
---@return number
function Law:tail(x) end

--- The least x with cdf(x) >= p.
---@param p number
---@return number
function Law:quantile(p) end

--- The least x with tail(x) <= eps.
---@param eps number
---@return number
function Law:tail_quantile(eps) end

---@return number
function Law:mean() end

---@return number
function Law:variance() end

---@return number
function Law:std() end

--- The standard deviation over the magnitude of the mean.
---@return number
function Law:cv() end

--- E[X^n].
---@param n integer
---@return number
function Law:moment(n) end

---@return number
function Law:min() end

---@return number
function Law:max() end

--- Whether the law is on whole numbers, on separate real numbers, or has a density.
---@return "integer"|"real"|"continuous"
function Law:support() end

--- The probability of each value of a discrete law, leaving out tails of at most eps.
---@param eps? number 1e-40 for an unbounded law
---@return table<number, number>
function Law:totable(eps) end

--- Independent random values; the same for one seed on every interpreter.
---@param n integer
---@param seed? integer 1 by default
---@return number[]
function Law:sample(n, seed) end

--- The sum of n independent copies.
---@param n integer
---@return muxq.Law
function Law:times(n) end

--- The law of min(max(X, low), high).
---@param low integer
---@param high? integer
---@return muxq.Law
function Law:clamp(low, high) end

--- The law of factor * X + offset: the same law in other units.
---@param factor number
---@param offset? number
---@return muxq.Law
function Law:scale(factor, offset) end
