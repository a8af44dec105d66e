@import io.lowtide.web.page.*
@param Entry entry
<span class="tag ${entry.move()}">${entry.move()}</span>
@for(Rule rule : entry.rules())
  <span class="tag ${rule.block() ? "bad" : "pin"}">${rule.text()}</span>
@endfor
