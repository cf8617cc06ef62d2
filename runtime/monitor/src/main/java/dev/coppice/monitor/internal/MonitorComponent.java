package dev.coppice.monitor.internal;

import static org.osgi.service.component.annotations.ReferenceCardinality.MULTIPLE;
import static org.osgi.service.component.annotations.ReferencePolicy.DYNAMIC;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.shell.internal.control.Health;
import dev.coppice.shell.internal.control.Report;
import dev.coppice.shell.internal.control.Services;
import dev.coppice.support.osgi.Dictionaries;
import dev.coppice.support.osgi.StoreServices;
import java.lang.System.Logger.Level;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import javax.management.JMException;
import javax.management.ObjectName;
import org.apache.felix.hc.api.HealthCheck;
import org.osgi.annotation.bundle.Capability;
import org.osgi.framework.BundleContext;
import org.osgi.framework.ServiceRegistration;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;

/** Publishes an MBean and a health check for the whole runtime, and one of each for every configured store, open or not. */
@Component(service = {})
@Capability(
        namespace = "osgi.service",
        attribute = "objectClass:List<String>=\"org.apache.felix.hc.api.HealthCheck\"",
        uses = HealthCheck.class,
        effective = "active")
public final class MonitorComponent {
    private static final System.Logger LOG = System.getLogger(MonitorComponent.class.getName());

    private final BundleContext context;
    private final Services services;
    private final Runnable withdrawOverall;
    private final ReentrantLock mutex = new ReentrantLock();

    /** A name is here twice if two configurations give it by mistake. */
    @GuardedBy("mutex")
    private final List<String> configuredNames = new ArrayList<>();

    @GuardedBy("mutex")
    private final Map<String, Runnable> withdrawByName = new HashMap<>();

    @Activate
    public MonitorComponent(BundleContext context) throws JMException {
        this.context = context;
        this.services = Services.of(context);
        this.withdrawOverall = publish(
                new ObjectName("dev.coppice:type=Status"),
                Map.of(HealthCheck.NAME, "Coppice", HealthCheck.TAGS, "coppice"),
                () -> Report.allFigures(services),
                () -> Health.ofEverything(services));
    }

    @Reference(
            service = Supplier.class,
            cardinality = MULTIPLE,
            policy = DYNAMIC,
            target = "(" + StoreServices.PROBLEMS_OF + "=*)")
    void addStore(Map<String, Object> properties) throws JMException {
        String name = String.valueOf(properties.get(StoreServices.PROBLEMS_OF));
        mutex.lock();
        try {
            configuredNames.add(name);
            if (!withdrawByName.containsKey(name)) {
                withdrawByName.put(name, publishStore(name));
            }
        } finally {
            mutex.unlock();
        }
    }

    void removeStore(Map<String, Object> properties) {
        String name = String.valueOf(properties.get(StoreServices.PROBLEMS_OF));
        mutex.lock();
        try {
            configuredNames.remove(name);
            Runnable withdraw = configuredNames.contains(name) ? null : withdrawByName.remove(name);
            if (withdraw != null) {
                withdraw.run();
            }
        } finally {
            mutex.unlock();
        }
    }

    @Deactivate
    void deactivate() {
        withdrawOverall.run();
    }

    private Runnable publishStore(String name) throws JMException {
        Services store = services.forStore(name);
        return publish(
                new ObjectName(
                        "dev.coppice:type=Store,name=" + (name.matches("[\\w-]+") ? name : ObjectName.quote(name))),
                Map.of(HealthCheck.NAME, "Coppice store " + name, HealthCheck.TAGS, "coppice-" + name),
                () -> Report.of("store", store).map(Report::figures).orElse(Map.of()),
                () -> Health.ofStore(store));
    }

    /** Registers an MBean and a health check, and returns what unregisters both. */
    private Runnable publish(
            ObjectName beanName,
            Map<String, String> checkProperties,
            Supplier<Map<String, Object>> figures,
            Supplier<List<Health>> problems)
            throws JMException {
        FiguresBean bean = new FiguresBean(() -> {
            Map<String, Object> attributes = new LinkedHashMap<>(figures.get());
            attributes.put("health", Health.summary(problems.get()));
            return attributes;
        });
        ManagementFactory.getPlatformMBeanServer().registerMBean(bean, beanName);
        ServiceRegistration<HealthCheck> check = context.registerService(
                HealthCheck.class, new ProblemsCheck(problems), Dictionaries.of(checkProperties));
        return () -> {
            check.unregister();
            try {
                ManagementFactory.getPlatformMBeanServer().unregisterMBean(beanName);
            } catch (JMException failure) {
                LOG.log(Level.WARNING, "cannot unregister the MBean " + beanName, failure);
            }
        };
    }
}
