/** MBeans and Felix health checks, for monitoring tools. */
@NullMarked
package dev.coppice.monitor.internal;

import org.jspecify.annotations.NullMarked;
