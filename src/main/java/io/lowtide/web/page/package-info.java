/** The operator's pages. What is public here is so for the templates in src/main/jte/page. */
@NullMarked
package io.lowtide.web.page;

import org.jspecify.annotations.NullMarked;
