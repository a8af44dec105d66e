@param String name
@param String value
@param String note
@param String tone = "level"
<div class="tile">
  <dt>${name}</dt>
  <dd class="value ${tone}">${value}</dd>
  <dd class="hint">${note}</dd>
</div>
