/** What monitoring tools see of Coppice. */
@NullMarked
package dev.coppice.monitor.internal;

import org.jspecify.annotations.NullMarked;
