@import io.lowtide.fleet.Overview.Order
@import io.lowtide.web.page.FleetView
@param FleetView view
@param Order order
@param String name
@param String style = "number"
<th scope="col" class="${style}" aria-sort="${view.direction(order)}"><a href="${view.sortedBy(order).href()}">${name}</a></th>
