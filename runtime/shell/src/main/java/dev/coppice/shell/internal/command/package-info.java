/** What every command is made of: its usage, its arguments and its output. */
@NullMarked
package dev.coppice.shell.internal.command;

import org.jspecify.annotations.NullMarked;
