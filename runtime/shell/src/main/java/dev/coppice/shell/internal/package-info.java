/** The Gogo commands, a class for each scope. Start at {@link dev.coppice.shell.internal.Shell}. */
@NullMarked
package dev.coppice.shell.internal;

import org.jspecify.annotations.NullMarked;
