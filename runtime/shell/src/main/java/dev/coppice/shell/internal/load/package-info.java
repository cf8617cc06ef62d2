/** The command that puts a store under load. */
@NullMarked
package dev.coppice.shell.internal.load;

import org.jspecify.annotations.NullMarked;
