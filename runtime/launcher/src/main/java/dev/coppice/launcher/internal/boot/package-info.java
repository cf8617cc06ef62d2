/** The launcher's work on the class path, where only the JDK and Felix can be used. */
@NullMarked
package dev.coppice.launcher.internal.boot;

import org.jspecify.annotations.NullMarked;
