local support = require("spec.support")
local traces = require("spec.trace_support")
local read, refuses = traces.read, traces.refuses

local EPOCH = 1700000000

-- Packs 32-bit words.
local function words(big_endian, ...)
  local packed = {}
  for i, word in ipairs({ ... }) do
    local bytes = string.char(
      word % 256,
      math.floor(word / 2 ^ 8) % 256,
      math.floor(word / 2 ^ 16) % 256,
      math.floor(word / 2 ^ 24)
    )
    packed[i] = big_endian and bytes:reverse() or bytes
  end
  return table.concat(packed)
end

-- The first 36 bytes of an Ethernet frame that holds IPv4.
local function frame(protocol)
  return ("\0"):rep(12) .. "\8\0\69" .. ("\0"):rep(8) .. string.char(protocol or 17) .. ("\0"):rep(12)
end

-- A packet is {seconds, fraction, length on the wire, IP protocol}.
local function pcap(packets, nano, big_endian)
  local version = big_endian and 0x00020004 or 0x00040002
  local parts = { words(big_endian, nano and 0xA1B23C4D or 0xA1B2C3D4, version, 0, 0, 36, 1) }
  for i, packet in ipairs(packets) do
    parts[i + 1] = words(big_endian, packet[1], packet[2], 36, packet[3]) .. frame(packet[4])
  end
  return table.concat(parts)
end

local function block(kind, body)
  return words(false, kind, #body + 12) .. body .. words(false, #body + 12)
end

local SECTION = block(0x0A0D0D0A, words(false, 0x1A2B3C4D, 1, 0xFFFFFFFF, 0xFFFFFFFF))

local function interface(link_type, digits)
  return block(1, words(false, link_type, 36, 0x00010009, digits, 0))
end

local function enhanced_packet(interface_number, high, low, length)
  return block(6, words(false, interface_number, high, low, 36, length) .. frame())
end

describe("a capture", function()
  local PACKETS = { { EPOCH, 999999, 1500 }, { EPOCH + 1, 1, 60, 6 }, { EPOCH + 1, 3, 576 } }

  it("is read in either byte order and resolution, with its lengths on the wire", function()
    for _, big_endian in ipairs({ false, true }) do
      local expected = { times = { 0, 2e-6, 4e-6 }, sizes = { 1500, 60, 576 } }
      assert.same(expected, read(pcap(PACKETS, false, big_endian)):totable())
      assert.same({ 0, 0.999000002, 0.999000004 }, read(pcap(PACKETS, true, big_endian)):totable().times)
    end
  end)

  it("may be pcapng, with a resolution for each interface", function()
    local content = SECTION .. interface(1, 9) .. interface(1, 6)
    content = content .. enhanced_packet(0, 395000000, 1, 100) .. enhanced_packet(1, 395000, 1, 200)
    assert.same({ times = { 0, 999e-9 }, sizes = { 100, 200 } }, read(content):totable())
  end)

  it("may mix kinds of interface, unless it is filtered", function()
    local packets = enhanced_packet(0, 1, 0, 100) .. enhanced_packet(1, 1, 5, 200)
    local links, snapshots = interface(1, 6) .. interface(113, 6), interface(1, 6) .. block(1, words(false, 1, 1600))
    assert.same({ times = { 0, 5e-6 }, sizes = { 100, 200 } }, read(SECTION .. links .. packets):totable())
    assert.equal(300, read(SECTION .. snapshots .. packets, { filter = "udp" }):bytes())
    refuses(SECTION .. links .. packets, { filter = "udp" }, "several link types")
    refuses((SECTION .. links .. packets):sub(1, -3), nil, "packet 2, before offset 226", "cut off")
  end)

  it("may cross the year 2038", function()
    assert.equal(2, read(pcap({ { 2 ^ 31 - 1, 0, 60 }, { 2 ^ 31 + 1, 0, 60 } })):duration())
  end)

  it("is sorted", function()
    local trace = read(pcap({ PACKETS[3], PACKETS[1], PACKETS[2] }))
    assert.same({ { 1500, 60, 576 }, 2 }, { trace:totable().sizes, trace:out_of_order() })
  end)

  it("is filtered", function()
    assert.same({ 1500, 576 }, read(pcap(PACKETS), { filter = "udp" }):totable().sizes)
    assert.same({ 1500 }, read(pcap(PACKETS), { filter = "greater 1000" }):totable().sizes)
    refuses(pcap(PACKETS), { filter = "icmp" }, "none of its 3 packets")
  end)

  it("refuses a bad filter, and options that are for the other kind of file", function()
    for _, case in ipairs({
      { pcap(PACKETS), { filter = "udp and (" }, "libpcap refuses" },
      { pcap(PACKETS), { size_unit = "bits" }, "size_unit" },
      { "0 64\n", { filter = "udp" }, "not a capture" },
    }) do
      support.raises("invalid", function()
        read(case[1], case[2])
      end, case[3])
    end
  end)

  it("is refused wherever it is cut, but between packets", function()
    local content = pcap(PACKETS)
    for length = 4, #content - 1 do
      local whole, rest = math.floor((length - 24) / 52), (length - 24) % 52
      if length < 24 or rest > 0 then
        refuses(content:sub(1, length), nil, "cut off", length < 24 and "offset 0" or "packet " .. (whole + 1))
      elseif whole > 0 then
        assert.equal(whole, read(content:sub(1, length)):packets())
      end
    end
  end)

  it("is refused when it is empty, damaged or without times", function()
    refuses(pcap({}), nil, "no packets")
    refuses(pcap({ PACKETS[1], { EPOCH, 5000000, 60 } }), nil, "packet 2", "time")
    refuses(pcap({ { EPOCH, 0, 10 } }), nil, "packet 1", "length")
    refuses(pcap(PACKETS) .. ("\0"):rep(64), nil, "packet 4", "zeros")
    refuses(SECTION .. interface(1, 6) .. block(3, words(false, 36) .. frame()):rep(2), nil, "no times")
    refuses(SECTION .. interface(1, 0) .. enhanced_packet(0, 2 ^ 31 - 1, 0, 60), nil, "time")
  end)
end)
