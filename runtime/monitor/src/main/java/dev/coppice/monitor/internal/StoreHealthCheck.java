package dev.coppice.monitor.internal;

import dev.coppice.shell.internal.control.Health;
import dev.coppice.shell.internal.control.Services;
import java.util.List;
import org.apache.felix.hc.api.FormattingResultLog;
import org.apache.felix.hc.api.HealthCheck;
import org.apache.felix.hc.api.Result;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;

/** Reports a failed disk as critical, and a lagging checkpoint or a stalled reader as a warning. */
@Component(property = {HealthCheck.NAME + "=Coppice", HealthCheck.TAGS + "=coppice"})
public final class StoreHealthCheck implements HealthCheck {
    private final Services services;

    @Activate
    public StoreHealthCheck(BundleContext context) {
        this(Services.of(context));
    }

    StoreHealthCheck(Services services) {
        this.services = services;
    }

    @Override
    public Result execute() {
        FormattingResultLog log = new FormattingResultLog();
        List<Health> problems = Health.problems(services);
        if (problems.isEmpty()) {
            log.info("ok");
        }
        for (Health health : problems) {
            if (health.critical()) {
                log.critical("{}", health.problem());
            } else {
                log.warn("{}", health.problem());
            }
        }
        return new Result(log);
    }
}
