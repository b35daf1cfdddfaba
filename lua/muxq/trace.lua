--- Packet traces, from captures, text tables and Lua lists.
local core = require("muxq.core")

---@class muxq.TableOptions
---@field separator? ","|";"|"\t"|" "|"|" a space stands for any run of spaces and tabs
---@field decimal_mark? "."|","
---@field skip_lines? integer lines to pass over at the top

---@class muxq.ReadOptions: muxq.TableOptions
---@field filter? string a BPF expression; the only option for a capture
---@field time_column? string|integer a name in the header, or a number from 1
---@field gap_column? string|integer the time since the packet before, in place of time_column
---@field size_column? string|integer
---@field time_unit? "s"|"ms"|"us"|"ns"
---@field size_unit? "bytes"|"bits"
---@field date_order? "dmy"|"mdy"

---@class muxq.HistogramOptions: muxq.TableOptions
---@field value_column? string|integer
---@field count_column? string|integer

local trace = {}

--- Reads a pcap or pcapng capture, or a text table.
---@type fun(path: string, options?: muxq.ReadOptions): muxq.Trace
trace.read = core.read_trace

--- A trace from sizes in bytes, and either times or the gaps before the packets, in seconds.
---@type fun(lists: {times?: number[], gaps?: number[], sizes: integer[]}): muxq.Trace
trace.new = core.new_trace

--- Reads a table of whole values and their counts as a distribution.
---@type fun(path: string, options?: muxq.HistogramOptions): muxq.Law
trace.histogram = core.read_histogram

---@type fun(value: any): boolean
trace.is = core.is_trace

return trace
