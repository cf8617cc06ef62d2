/** The web console's plugin. The page itself is in the resources. */
@NullMarked
package dev.coppice.console.internal;

import org.jspecify.annotations.NullMarked;
