-- Quarto's numbered cross-references, for Pandoc alone: {#fig-x}, {#tbl-x}, {#eq-x} and {#sec-x}.

local NAMES = { fig = "Figure", tbl = "Table", eq = "Equation" }
local counts, targets = {}, {}

local function number(label)
  local kind = label:match("^(%a+)%-")
  if not NAMES[kind] then return nil end
  counts[kind] = (counts[kind] or 0) + 1
  targets[label] = pandoc.Inlines({ pandoc.Str(NAMES[kind] .. "\u{a0}" .. counts[kind]) })
  return counts[kind]
end

local function number_caption(float)
  local caption = float.caption.long[1]
  if caption and number(float.identifier) then
    caption.content = targets[float.identifier] .. { pandoc.Str(":"), pandoc.Space() } .. caption.content
  end
  return float
end

-- Before version 3.8, Pandoc leaves a table's label in its caption.
local function number_table(tbl)
  local words = tbl.caption.long[1] and tbl.caption.long[1].content or {}
  local last = words[#words]
  local label = last and last.t == "Str" and last.text:match("^{#(tbl%-[^}]+)}$")
  if label then
    tbl.identifier = label
    words:remove()
  end
  return number_caption(tbl)
end

local function number_equations(inlines)
  for at = #inlines, 1, -1 do
    if inlines[at].t == "Str" and inlines[at].text:match("^{#eq%-") and at > 1
      and (inlines[at - 1].t == "Space" or inlines[at - 1].t == "SoftBreak") then
      inlines:remove(at - 1)
    end
  end
  for at, maths in ipairs(inlines) do
    local after = inlines[at + 1]
    local label = maths.t == "Math" and after and after.t == "Str" and after.text:match("^{#(eq%-[^}]+)}")
    if label then
      maths.text = maths.text .. " \\qquad(" .. number(label) .. ")"
      inlines[at], after.text = pandoc.Span(maths, { id = label }), after.text:sub(#label + 4)
    end
  end
  return inlines
end

local function note_section(header)
  if header.identifier:match("^sec%-") then targets[header.identifier] = header.content end
end

-- One bracket may hold both cross-references and works. The works are left to citeproc.
local function resolve(cite)
  local links, works = pandoc.Inlines({}), pandoc.List({})
  for _, citation in ipairs(cite.citations) do
    if targets[citation.id] then
      if #links > 0 then links:extend({ pandoc.Str(","), pandoc.Space() }) end
      if #citation.prefix > 0 then links:extend(citation.prefix .. { pandoc.Space() }) end
      links:insert(pandoc.Link(targets[citation.id], "#" .. citation.id))
      links:extend(citation.suffix)
    else
      works:insert(citation)
    end
  end
  if #links == 0 then return nil end
  if #works > 0 then links:extend({ pandoc.Space(), pandoc.Cite({}, works) }) end
  return links
end

local function for_format(div)
  local format = div.classes:includes("content-visible") and div.attributes["when-format"]
  if format then return FORMAT:match(format) and div.content or {} end
end

-- documents/rendering.py embeds these.
local function leave_figure(image)
  local file = FORMAT:match("html") and image.src:match("^figures/[%w/-]+%.png$") and io.open(image.src)
  if not file then return nil end
  file:close()
  image.attributes["data-external"] = "1"
  return image
end

return {
  { Div = for_format, Image = leave_figure },
  { Figure = number_caption, Table = number_table, Inlines = number_equations, Header = note_section },
  { Cite = resolve },
}
