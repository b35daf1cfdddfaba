local traces = require("spec.trace_support")
local read, refuses = traces.read, traces.refuses

local EXPECTED = { times = { 0, 0.25, 1.5 }, sizes = { 64, 1500, 576 } }
local CLEAN = "time,size\n0,64\n0.25,1500\n1.5,576\n"

-- Three rows under a header, from a row's format and its three times.
local function rows(header, format, a, b, c)
  return header .. format:format(a or "0", 64) .. format:format(b or "0.25", 1500) .. format:format(c or "1.5", 576)
end

local function reads(cases)
  for name, case in pairs(cases) do
    it(name, function()
      local content, options = case[1] or case, case[2]
      assert.same(EXPECTED, read(content, options):totable())
    end)
  end
end

local function widen(text, before, after)
  return (text:gsub(".", function(character)
    return before .. character .. after
  end))
end

describe("a table is read with", function()
  reads({
    ["no header"] = rows("", "  %s   %d \n"),
    ["more columns"] = rows("", "%s,%d,7,udp\n"),
    ["tabs"] = rows("time\tsize\n", "%s\t%d\n"),
    ["aligning tabs"] = rows("time\tsize\n", "%s\t\t%d\n"),
    ["spaces after commas"] = rows("", "%s, %d\n"),
    ["bars and a rule"] = rows("| time | size |\n|---|---|\n", "| %s | %d |\n"),
    ["separators at the end"] = rows("time;size\n", "%s;%d;;\n"),
    ["decimal commas"] = rows("Time;Length\n", "%s;%d\n", "0", "0,25", "1,5"),
    ["decimal commas and spaces"] = rows("", "%s %d\n", "0,000", "0,250", "1,500"),
    ["quoted decimal commas"] = rows("", '"%s","%d"\n', "0", "0,25", "1,5"),
    ["grouped thousands"] = "t;len\n1.000,00;64\n1.000,25;1.500\n1.001,50;576\n",
    ["thousands grouped by spaces"] = "t;len\n0;64\n0,25;1\194\160500\n1,5;576\n",
    ["exponents"] = "0e0 6.4E+01\n2.5e-1 1.5e3\n+1.5 576.00\n",
    ["negative times"] = rows("", "%s,%d\n", "-1", "\226\136\1460.75", ".5"),
    ["a byte-order mark"] = "\239\187\191" .. CLEAN,
    ["UTF-16"] = "\255\254" .. widen(CLEAN:gsub("\n", "\r\n"), "", "\0"),
    ["big-endian UTF-16 without a mark"] = widen(CLEAN, "\0", ""),
    ["UTF-32"] = "\255\254\0\0" .. widen(CLEAN, "", "\0\0\0"),
    ["a legacy code page"] = rows("Mesur\233\ntime (\181s),size,n\233\n", "%s,%d,\252\n", "0", "250000", "1500000"),
    ["carriage returns"] = (CLEAN:gsub("\n", "\r")),
    ["no last line end"] = CLEAN:sub(1, -2),
    ["the end mark of DOS"] = CLEAN .. "\26",
    ["titles, comments and empty rows"] = rows("sep=,\nPort 3, 2024\n\n# note\nTIME,SIZE\n,\n", "%s,%d\n\n%% c\n,,\n"),
    ["a title and no header"] = rows("Packets on the third port\n", "%s %d # note\n"),
    ["a header in a comment"] = rows("# time_ms size\n# from port 3\n", "%s %d\n", "0", "250", "1500"),
    ["half a header in a comment"] = rows("# time_ms payload\n", "%s %d\n", "0", "250", "1500"),
    ["a repeated header"] = rows("", "time,size\n%s,%d\n"),
    ["a row of units"] = "time,size\nms,bits\n0,512\n250,12000\n1500,4608\n",
    ["a row of units with a dash"] = rows("time,size\n[ms],-\n", "%s,%d\n", "0", "250", "1500"),
    ["units in names"] = "packetSizeBits,Arrival time [ns]\n512,0\n12000,250000000\n4608,1500000000\n",
    ["names of several words"] = rows("arrival time (ms)  packet size\n", "%s %d\n", "0", "250", "1500"),
    ["gaps"] = rows("Inter-arrival time,Bytes\n", "%s,%d\n", "9", "0.25", "1.25"),
    ["times beside gaps"] = rows("gap,time,size\n", "9,%s,%d\n"),
    ["gaps by option"] = { rows("", "%s %d\n", "0", "250", "1250"), { gap_column = 1, time_unit = "ms" } },
    ["columns by name"] = { rows("a,b,c\n", "x,%s,%d\n"), { time_column = "B", size_column = "c" } },
    ["columns by number"] = { rows("a,b,c\n", "7,%s,%d\n"), { time_column = 2, size_column = 3 } },
    ["lines to skip"] = { rows("3 0\n", "%s %d\n"), { skip_lines = 1 } },
    ["a chosen mark"] = { rows("", "%s\t%d\n", "1,000", "1,250", "2,500"), { decimal_mark = "," } },
  })
end)

describe("an export is read from", function()
  local WIRESHARK = '"No.","Time","Source","Destination","Protocol","Length","Info"\n'
  reads({
    ["Wireshark as CSV"] = rows(WIRESHARK, '"1","%s","::1","::1","HTTP","%d","GET ""a,b"", \\"c\\""\n'),
    ["Wireshark with a line end in a field"] = rows(WIRESHARK, '"1","%s","a","b","SIP","%d","one\n2,""two"""\n'),
    ["Wireshark as text"] = rows("No.  Time  Source  Destination  Protocol Length Info\n", " 1 %s a b UDP %d 5 > 6\n"),
    ["tshark's summary"] = rows("", "    1   %s 10.0.0.1 \226\134\146 10.0.0.2 UDP %d 5004 Len=8\n"),
    ["tshark's fields"] = rows(
      "frame.cap_len\tframe.time_delta\tframe.time_relative\tip.len\tframe.len\n",
      "60\t1\t%s\t\t%d\n"
    ),
    ["tshark's unquoted dates"] = rows(
      "frame.time,frame.len\n",
      "Jan  2, 2024 03:04:%s CET,%d\n",
      "05.000000000",
      "05.250000000",
      "06.500000000"
    ),
  })
end)

describe("times may be", function()
  reads({
    ["times of day over midnight"] = rows("", "%s,%d\n", "23:59:59", "23:59:59.25", "00:00:00.5"),
    ["on a twelve-hour clock"] = rows("", "%s;%d\n", "11:59:59 AM", "11:59:59,25 am", "12:00:00,5 PM"),
    ["in ISO form with offsets"] = rows(
      "",
      "%s,%d\n",
      "2024-02-29T23:59:59Z",
      "2024-03-01T00:59:59.25+01:00",
      "2024-02-29T18:30:00.5-0530"
    ),
    ["date-times among spaces"] = rows(
      "date time size\n",
      "%s %d\n",
      "2023-12-31 23:59:59",
      "2023-12-31 23:59:59.25",
      "2024-01-01 00:00:00.5"
    ),
    ["days of the year"] = rows("", "%s,%d\n", "2024/366 23:59:59", "2024/366 23:59:59.25", "2025/001 00:00:00.5"),
    ["beside their dates"] = rows(
      "Date;Time;Length\n",
      "%s;%d\n",
      "01.02.2024;23:59:59",
      "01.02.2024;23:59:59,25",
      "02.02.2024;00:00:00,5"
    ),
    ["dated month first"] = rows("", "%s,%d\n", "1/12/24 23:59:59", "1/12/24 23:59:59.25", "1/13/24 0:00:00.5"),
    ["on one ambiguous date"] = rows("", "01/02/2024 10:00:%s,%d\n", "00", "00.25", "01.5"),
    ["on ambiguous dates, by option"] = {
      rows("", "%s,%d\n", "01/02/2024 23:59:59", "01/02/2024 23:59:59.25", "02/02/2024 00:00:00.5"),
      { date_order = "dmy" },
    },
  })

  it("exact to the nanosecond at today's epoch", function()
    assert.equal(2e-9, read("1700000000.999999999 1\n1700000001.000000001 1\n"):duration())
    assert.equal(2e-9, read("time_ns,len\n1700000000999999999,1\n1700000001000000001,1\n"):duration())
  end)

  it("out of order, even around midnight", function()
    local trace = read("00:00:00.5 576\n23:59:59 64\n23:59:59.25 1500\n")
    assert.same(EXPECTED, trace:totable())
    assert.equal(2, trace:out_of_order())
  end)
end)

describe("a table is refused for", function()
  for name, case in pairs({
    ["a damaged row"] = { "0,64\r\n\r\n0.2x,64\r\n", "line 3", '"0.2x"' },
    ["a damaged first row"] = { "0,6x4\n1,64\n", "line 1" },
    ["a damaged first time"] = { "x0,64\n1,64\n", "line 1" },
    ["a damaged row below the header"] = { "time,size\n0,\n1,64\n", "line 2" },
    ["a missing field"] = { CLEAN .. "2", "line 5", "cut off" },
    ["a surplus field"] = { CLEAN .. "2,1,500\n", "line 5", "3 field" },
    ["a line of totals"] = { "No.,time,size\n1,2,64\nTotal,2,64\n", "line 3", "remove" },
    ["a spreadsheet's error, which is no comment"] = { CLEAN .. "#DIV/0!,64\n", "line 5" },
    ["a cell that was too narrow"] = { CLEAN .. "######,64\n", "line 5" },
    ["an open quote"] = { CLEAN .. '"2","15', "line 5", "quote" },
    ["a cut within the last number"] = { ("0.5,1500\n"):rep(30) .. "0.6,15", "line 31", "cut off" },
    ["half a character"] = { widen(CLEAN, "", "\0") .. "2", "cut off" },
    ["a tail of zeros"] = { CLEAN .. "\0\0\0\0", "line 5" },
    ["no rows"] = { "time,size\n", "no rows" },
    ["unknown names"] = { "speed,weight\n1,2\n", "line 1", "size_column" },
    ["a captured length alone"] = { "frame.time_epoch,frame.cap_len\n1,2\n", "size_column" },
    ["a comment that names other roles"] = { "# gap payload\n1 2\n", "line 1" },
    ["two columns of sizes"] = { "time,size,length\n1,2,3\n", "line 1", "size_column" },
    ["an unknown unit of time"] = { "time (fortnights),size\n1,2\n", "time_unit" },
    ["an unknown unit of size"] = { "time,size_kb\n1,2\n", "size_unit" },
    ["epoch milliseconds as seconds"] = { "1700000000123,64\n", "time_unit" },
    ["a fractional size"] = { "1,0.5,64\n", "line 1", "whole size" },
    ["a negative size"] = { "1,-64\n", "whole size" },
    ["bits that are not bytes"] = { "time,bits\n1,63\n", "size_unit" },
    ["a negative gap"] = { "gap,size\n0,1\n-1,1\n", "line 3" },
    ["a time that is no number"] = { "0,1\nnan,1\n", "line 2" },
    ["a mark that may group thousands"] = { "1,000\t64\n1,250\t64\n", "line 1", "decimal_mark" },
    ["two decimal marks"] = { "0.5;64\n1,125;64\n", "line 2", "decimal mark" },
    ["decimal commas among commas"] = { "0,001340,1090\n", "semicolons" },
    ["ambiguous dates"] = { "01/02/2024 23:59:59,1\n02/02/2024 00:00:00,1\n", "line 2", "date_order" },
    ["an impossible date"] = { "2023-02-29 10:00:00,1\n", "impossible date" },
    ["a change of zone"] = { "2024-03-31 01:59:59 CET,1\n2024-03-31 03:00:00 CEST,1\n", "line 2", "UTC" },
    ["a change of form"] = { "10:00:00,1\n36001,1\n", "line 2" },
    ["an ambiguous step of the clock"] = { "20:00:00,1\n09:00:00,1\n", "line 2", "dates" },
    ["gaps without a header"] = { ("0.001 64\n0.002 64\n0.001 64\n0.02 64\n0 64\n"):rep(20), "gap_column" },
  }) do
    it(name, function()
      refuses(case[1], nil, case[2], case[3])
    end)
  end

  it("a chosen column that it lacks", function()
    refuses(CLEAN, { size_column = "octets" }, '"octets"')
    refuses(CLEAN, { size_column = 3 }, "line 2")
    refuses(CLEAN, { size_column = "time" }, "twice")
  end)
end)
