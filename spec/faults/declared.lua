-- What an editor learns from the LuaCATS annotations under lua/muxq. Nothing here runs muxq.
--   functions  the signatures of the public functions, by names such as "dist.poisson"
--   classes    by name: `fields`, and for the class of an object `methods` and `operators`
--   aliases    types by name
--   names      where each type's name is used
--   unannotated  the functions of a module's table, or that it returns, whose parameters lack annotations
local notation = require("spec.faults.notation")
local support = require("spec.support")

local declared = { functions = {}, classes = {}, aliases = {}, names = {}, unannotated = {} }
local modules = {}

local function parse(text, module)
  for name in text:gmatch("muxq%.[%l.]*%u%w*") do
    declared.names[name] = module.path
  end
  return notation.parse(text)
end

local function class_named(name)
  declared.classes[name] = declared.classes[name] or { kind = "record", fields = {}, methods = {}, operators = {} }
  return declared.classes[name]
end

local function member(text, module)
  local name, optional, rest = text:match("^([%w_.%[%]]+)(%??)%s+(.*)$")
  local type = parse(rest, module)
  return name, optional == "?" and notation.optional(type) or type
end

-- Each reads one annotation into the block of those that precede a line of code.
local tags = {}

function tags.meta(_, text, module)
  modules[text] = module
end

function tags.class(block, text)
  text = text:gsub("^%(exact%)%s*", "")
  block.class = class_named(text:match("^[%w_.]+"))
  block.class.parent = text:match("^[%w_.]+:%s*([%w_.]+)")
end

function tags.field(block, text, module)
  local name, type = member(text, module)
  local first = type.kind == "function" and type.parameters[1]
  if first and first.name == "self" then
    table.remove(type.parameters, 1)
    block.class.methods[name], block.class.is_object = type, true
  else
    block.class.fields[name] = type
  end
end

function tags.operator(block, text)
  block.class.operators["__" .. text:match("^%l+")] = true
end

function tags.alias(_, text, module)
  local name, type = member(text, module)
  declared.aliases[name] = type
end

function tags.param(block, text, module)
  local name, type = member(text, module)
  table.insert(block.parameters, { name = name, type = type })
end

tags["return"] = function(block, text, module)
  table.insert(block.results, parse(text, module))
end

function tags.type(block, text, module)
  block.type = parse(text, module)
end

function tags.overload(_, text, module)
  module.call = parse(text, module)
end

-- A function's signature. A `...` without an annotation is there only to be refused.
local function signature(block, names)
  local annotated = {}
  for i, parameter in ipairs(block.parameters) do
    annotated[i] = parameter.name
  end
  annotated = table.concat(annotated, ", ")
  local complete = annotated == names or annotated == names:gsub(",? ?%.%.%.$", "")
  return complete and { kind = "function", parameters = block.parameters, results = block.results } or nil
end

local function read_function(module, block, line)
  local head, names = line:match("^[%l ]*function ?([%w_.:]*)%((.-)%)")
  local holder, mark, name = (head or ""):match("^([%w_]+)([.:])([%w_]+)$")
  local is_offered = (holder and holder == module.offered) or (head == "" and line:find("^return"))
  if is_offered and not signature(block, names) then
    table.insert(declared.unannotated, module.path .. ": " .. line)
  end
  if mark == ":" and module.classes[holder] and not name:find("^__") then
    module.classes[holder].methods[name] = signature(block, names)
  elseif mark == "." and module.classes[holder] then
    module.classes[holder].fields[name] = signature(block, names)
  elseif mark == "." then
    module.members[holder .. mark .. name] = { type = signature(block, names) }
  elseif head == "" and line:find("^return") then
    module.call = signature(block, names)
  elseif head then
    module.locals[head] = { type = signature(block, names) }
  end
end

-- Notes `name = value` pairs of the table constructor that is open.
local function read_fields(module, block, text)
  for name, value in text:gmatch("([%w_]+) = ([^,]+)") do
    module.members[module.open .. "." .. name] = { type = block.type, value = value:gsub(" ?}$", "") }
  end
end

local function read_code(module, block, line)
  local name, value = line:match("^local ([%w_]+) = (.*)$")
  local field, assigned = line:match("^([%w_]+%.[%w_]+) = (.*)$")
  if line == "return {" then
    name, value = "return", "{"
  end
  if name then
    module.locals[name], module.classes[name] = { value = value }, block.class
    module.open = value:find("^{") and name or nil
    if block.class and name:find("^%u") then
      block.class.is_object = true
    end
  elseif field then
    module.members[field] = { type = block.type, value = assigned }
  end
  if module.open then
    read_fields(module, block, value or line)
    module.open = not line:find("^%S.*}$") and line ~= "}" and module.open or nil
  end
  module.returned = line == "return {" and "return"
    or line:match("^return setmetatable%(([%w_]+)")
    or line:match("^return ([%w_]+)$")
    or module.returned
  read_function(module, block, line)
end

local function read_module(path, name)
  local module = { path = path, locals = {}, members = {}, classes = {} }
  module.offered = support.read(path):match("\nreturn ([%w_]+)\n$")
  modules[name:gsub("%.lua$", ""):gsub("/init$", ""):gsub("/", ".")] = module
  local block = { parameters = {}, results = {} }
  for line in io.lines(path) do
    local tag, text = line:match("^%s*%-%-%-@(%l+)%s*(.*)$")
    if tags[tag] then
      tags[tag](block, text, module)
    elseif not line:find("^%s*%-%-") then
      read_code(module, block, line)
      block = { parameters = {}, results = {} }
    end
  end
end

local function members_of(module, holder)
  local members = {}
  for name, declaration in pairs(module.members) do
    if name:sub(1, #holder + 1) == holder .. "." then
      members[name:sub(#holder + 2)] = declaration
    end
  end
  for name, type in pairs(module.classes[holder] and module.classes[holder].fields or {}) do
    members[name] = name:find("^[%w_]+$") and { type = type } or nil
  end
  return members
end

local collect

local function collect_members(into, path, module, holder)
  for name, declaration in pairs(members_of(module, holder)) do
    collect(into, path == "" and name or path .. "." .. name, module, declaration)
  end
end

local function collect_module(into, path, module)
  into[path] = module.call
  collect_members(into, path, module, module.returned or "")
end

local function required(expression)
  return modules[(expression or ""):match('^require%("(.-)"%)$')]
end

-- Follows a declaration as an editor would: through `require`, another module's field, a local or a factory's result.
function collect(into, path, module, declaration)
  local value = declaration.value or ""
  local holder, name = value:match("^([%w_]+)%.([%w_]+)$")
  local source, factory = required((module.locals[holder] or {}).value), module.locals[value:match("^([%w_]+)%(")]
  if declaration.type then
    into[path] = declaration.type.kind == "function" and declaration.type or nil
  elseif required(value) then
    collect_module(into, path, required(value))
  elseif source then
    collect(into, path, source, members_of(source, source.returned)[name] or {})
  elseif factory and factory.type then
    collect(into, path, module, { type = factory.type.results[1] })
  elseif module.locals[value] then
    collect_members(into, path, module, value)
  end
end

local function inherit(class)
  local parent = class.parent and inherit(declared.classes[class.parent])
  for _, part in ipairs(parent and { "fields", "methods" } or {}) do
    for name, type in pairs(parent[part]) do
      class[part][name] = class[part][name] or type
    end
  end
  return class
end

local root = package.searchpath("muxq.check", package.path):gsub("/check%.lua$", "")
for path in support.run("find " .. support.quote(root) .. " -name '*.lua'"):gmatch("[^\n]+") do
  read_module(path, "muxq" .. path:sub(#root + 1))
end
for _, class in pairs(declared.classes) do
  inherit(class)
end
collect_module(declared.functions, "", modules.muxq)

return declared
