-- What Markdown cannot say about the page. Both renderers run this last.

local STYLED = { "authors", "details", "simulated", "warnings", "passed", "colophon" }
local is_typst = FORMAT == "typst"

local function typst_call(name, blocks)
  local call = pandoc.Blocks({ pandoc.RawBlock("typst", "#stock-" .. name .. "[") })
  call:extend(blocks)
  call:insert(pandoc.RawBlock("typst", "]"))
  return call
end

local function name_renderer(span)
  if not span.classes:includes("renderer") then return nil end
  local programs = "Pandoc " .. tostring(PANDOC_VERSION) .. (is_typst and " and Typst" or "")
  if quarto then return pandoc.Inlines("Quarto " .. tostring(quarto.version) .. ", with " .. programs) end
  return pandoc.Inlines("the embedded " .. programs)
end

local function style_div(div)
  if not is_typst then return nil end
  if div.identifier == "refs" then return typst_call("references", { div }) end
  for _, class in ipairs(STYLED) do
    if div.classes:includes(class) then return typst_call(class, div.content) end
  end
end

local function style_table(tbl)
  local rows = tbl.bodies[1] and tbl.bodies[1].body or {}
  -- For Word, Quarto puts a figure or table in a cell, where no heading repeats over pages.
  if FORMAT == "docx" and quarto and #tbl.colspecs == 1 and #rows == 1 and #tbl.head.rows == 0 then
    return rows[1].cells[1].contents
  end
  if FORMAT:match("html") then return pandoc.Div(tbl, { class = "table-frame" }) end
end

-- Pandoc does not escape all that Typst reads as a list, a heading, a dash or an ellipsis.
local function keep_as_text(inlines)
  for at, word in ipairs(inlines) do
    local text = word.t == "Str" and word.text or ""
    local begins_block = at == 1 and (text:match("^[-+/=]+$") or text:match("^%d+%.$"))
    if begins_block or text:match("%-[-?]") or text:match("%.%.%.") then
      inlines[at] = pandoc.RawInline("typst", '#("' .. text:gsub('[\\"]', "\\%0") .. '");')
    end
  end
  return inlines
end

-- Quarto passes alternative text on to HTML alone.
local function describe(image)
  local alt = image.attributes["fig-alt"]
  if not alt then return nil end
  image.caption, image.attributes["fig-alt"] = pandoc.Inlines(alt), nil
  return image
end

-- Word sets tight lists and tables in one style, which is ours for small type.
local function loosen(list)
  if FORMAT ~= "docx" then return nil end
  return list:walk({ Plain = function(item) return pandoc.Para(item.content) end })
end

-- Browsers put no space after a function's name.
local function space_functions(maths)
  if not FORMAT:match("html") then return nil end
  for _, name in ipairs({ "ln", "log", "exp" }) do
    maths.text = maths.text:gsub("\\" .. name .. " +([%w\\])", "\\" .. name .. "\\, %1")
  end
  return maths
end

local UNITS = {}
for unit in ([[t kt tonne tonnes kg g lb klb Mlb thousand thousands million millions h cm m km km²
  fm fathoms nmi nmi² nautical]]):gmatch("%S+") do UNITS[unit] = true end

-- A number stays on the line of its unit.
local function bind_units(inlines)
  for at = #inlines - 1, 2, -1 do
    local before, space, after = inlines[at - 1], inlines[at], inlines[at + 1]
    if (space.t == "Space" or space.t == "SoftBreak") and before.t == "Str" and after.t == "Str"
      and before.text:match("%d$") and UNITS[after.text:match("^[^/.,;:)]*")] then
      inlines[at] = pandoc.Str("\u{a0}")
    end
  end
  return inlines
end

-- Typst lists the headings with their pages. Elsewhere they are links.
local function add_contents(doc)
  local links = pandoc.List({})
  doc:walk({ Header = function(header)
    if header.level == 1 then links:insert({ pandoc.Plain(pandoc.Link(header.content, "#" .. header.identifier)) }) end
  end })
  return doc:walk({ Div = function(div)
    if not div.classes:includes("contents") then return nil end
    if is_typst then return pandoc.RawBlock("typst", "#stock-contents()") end
    div.content = { pandoc.Para(pandoc.Strong("Contents")), pandoc.BulletList(links) }
    return div
  end })
end

local function add_species(meta)
  if meta.species then
    meta.subtitle = pandoc.Inlines({ pandoc.Emph(meta.species), pandoc.Str(" · ") }) .. meta.subtitle
  end
  return meta
end

return {
  { Inlines = bind_units, Pandoc = add_contents },
  { Span = name_renderer, Math = space_functions, BulletList = loosen, OrderedList = loosen },
  { Inlines = is_typst and keep_as_text or nil, Div = style_div, Table = style_table, Meta = add_species },
  { Image = describe },
}
