---@meta

---@alias muxq.CbrMethod "exact"|"normal"|"asymptotic"|"md1"

---@class muxq.CbrOptions
---@field sources integer from 1 to 100,000,000
---@field load? number at most 1; give this or `period`
---@field period? number cells between two cells of one stream
---@field method? muxq.CbrMethod "exact" by default

---@class muxq.CbrCallsOptions
---@field erlangs number offered call traffic
---@field trunks integer the most calls in progress; at most 1,000,000 and at most `period`
---@field period number cells between two cells of one call
---@field method? muxq.CbrMethod "exact" by default

--- Periodic streams with random phases on one link. Time is in cells.
---@class muxq.Cbr
local Cbr = {}

--- A cell's wait: continuous, with an atom at 0.
---@return muxq.Law
function Cbr:wait() end

--- The wait and the cell's own transmission.
---@return muxq.Law
function Cbr:delay() end

--- The least buffer, in cells and with the one being sent, that disrupts a call with at most this probability.
---@param probability number
---@return integer
function Cbr:buffer_for(probability) end

--- The buffer that never overflows, whatever the phases.
---@return integer
function Cbr:max_buffer() end

---@return number
function Cbr:load() end

---@return number
function Cbr:carried_load() end

---@return number
function Cbr:period() end

--- The relative rounding error of the probabilities; not the error of an approximate method.
---@return number
function Cbr:error() end

--- The same with a varying number of calls.
---@class muxq.CbrCalls: muxq.Cbr
local CbrCalls = {}

--- The fraction of calls that find every trunk busy.
---@return number
function CbrCalls:blocking() end

--- A bound on the absolute error in the wait's probabilities that comes from calls starting and ending.
---@param holding number the mean length of a call, in cells
---@return number
function CbrCalls:error_bound(holding) end
