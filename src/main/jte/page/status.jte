@import io.lowtide.fleet.Overview.Standing
@param Standing node
@if(node.silent())<span class="tag bad">Silent</span> @endif
@if(node.losing())<span class="tag warn">Losing</span> @endif
@if(!node.troubled() && node.total().scored())<span class="tag good">Healthy</span> @endif
@if(!node.troubled() && !node.total().scored())<span class="tag">New</span> @endif
