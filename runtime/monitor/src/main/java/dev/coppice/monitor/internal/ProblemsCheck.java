package dev.coppice.monitor.internal;

import dev.coppice.shell.internal.control.Health;
import java.util.List;
import java.util.function.Supplier;
import org.apache.felix.hc.api.FormattingResultLog;
import org.apache.felix.hc.api.HealthCheck;
import org.apache.felix.hc.api.Result;

/** A Felix health check that passes while there are no problems. */
record ProblemsCheck(Supplier<List<Health>> problems) implements HealthCheck {
    @Override
    public Result execute() {
        FormattingResultLog log = new FormattingResultLog();
        List<Health> found = problems.get();
        if (found.isEmpty()) {
            log.info("ok");
        }
        for (Health health : found) {
            if (health.critical()) {
                log.critical("{}", health.problem());
            } else {
                log.warn("{}", health.problem());
            }
        }
        return new Result(log);
    }
}
