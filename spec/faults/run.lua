-- Runs the cases in an interpreter of its own, in an empty folder:
--   run.lua single|wild SEED ROUNDS [PATTERN]
-- Writes a line for each fault to faults.txt, and keeps the case that is running in the first line of running.txt, for
-- after a crash.
local cases = require("spec.faults.cases")
local judge = require("spec.faults.judge")
local muxq = require("muxq")
local support = require("spec.support")
local targets = require("spec.faults.targets")

local mode, random, rounds, pattern = arg[1], support.random(tonumber(arg[2])), tonumber(arg[3]), arg[4] or ""
local faults, running = assert(io.open("faults.txt", "w")), assert(io.open("running.txt", "w"))
local count = 0

local function write_inputs()
  -- A pcap header for Ethernet, then one packet of which no byte was captured.
  local hex = "d4c3b2a1 02000400 00000000 00000000 ffff0000 01000000 01000000 00000000 00000000 3c000000"
  local capture = hex:gsub(" ?(%x%x)", function(byte)
    return string.char(tonumber(byte, 16))
  end)
  support.write("packets.pcap", capture)
  support.write("packets.csv", "title\ntime,size\n1,80\n2,160\n3,80\n")
  muxq.sweep({ grid = { a = { 1, 2 } }, measure = type, journal = "whole.journal" })
end

local function note(text)
  running:seek("set")
  running:write(text, "\n")
  running:flush()
end

local function try(target, case)
  local title = target.name .. ": " .. case.title
  note(title)
  local fault = judge.fault(target, case)
  if fault then
    faults:write(title, ": ", (fault:gsub("%c", "?")), "\n")
    faults:flush()
  end
  count = count + 1
end

local modes = {}

function modes.single(target)
  local seen = {}
  for _, valid in ipairs(target.entry) do
    try(target, { title = "the valid call", arguments = valid, is_valid = true })
    for _, case in ipairs(cases.single(target, valid, seen, random)) do
      try(target, case)
    end
  end
end

function modes.wild(target)
  for _, valid in ipairs(target.entry) do
    for _ = 1, rounds do
      local case = cases.wild(target, valid, random)
      if case then
        try(target, case)
      end
    end
  end
end

write_inputs()
for _, target in ipairs(targets.all()) do
  if target.name:find(pattern) and target.entry then
    modes[mode](target)
  end
end
note(("finished %d cases"):format(count))
