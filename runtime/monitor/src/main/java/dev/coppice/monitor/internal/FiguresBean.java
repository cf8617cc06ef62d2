package dev.coppice.monitor.internal;

import dev.coppice.shell.internal.control.Health;
import dev.coppice.shell.internal.control.Report;
import dev.coppice.shell.internal.control.Services;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import javax.management.Attribute;
import javax.management.AttributeList;
import javax.management.AttributeNotFoundException;
import javax.management.DynamicMBean;
import javax.management.JMException;
import javax.management.MBeanAttributeInfo;
import javax.management.MBeanInfo;
import javax.management.ObjectName;
import javax.management.ReflectionException;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;

/** The figures of {@code coppice:status}, as the read-only attributes of one MBean. */
@Component(service = {})
public final class FiguresBean implements DynamicMBean {
    static final String NAME = "dev.coppice:type=Status";

    private final Services services;

    @Activate
    public FiguresBean(BundleContext context) throws JMException {
        this(Services.of(context));
    }

    FiguresBean(Services services) throws JMException {
        this.services = services;
        ManagementFactory.getPlatformMBeanServer().registerMBean(this, new ObjectName(NAME));
    }

    @Deactivate
    void deactivate() throws JMException {
        ManagementFactory.getPlatformMBeanServer().unregisterMBean(new ObjectName(NAME));
    }

    @Override
    public Object getAttribute(String name) throws AttributeNotFoundException {
        return Optional.ofNullable(figures().get(name)).orElseThrow(() -> new AttributeNotFoundException(name));
    }

    @Override
    public AttributeList getAttributes(String[] names) {
        Map<String, Object> figures = figures();
        return new AttributeList(Arrays.stream(names)
                .filter(figures::containsKey)
                .map(name -> new Attribute(name, figures.get(name)))
                .toList());
    }

    @Override
    public MBeanInfo getMBeanInfo() {
        MBeanAttributeInfo[] attributes = figures().entrySet().stream()
                .map(each -> new MBeanAttributeInfo(
                        each.getKey(), each.getValue().getClass().getName(), each.getKey(), true, false, false))
                .toArray(MBeanAttributeInfo[]::new);
        return new MBeanInfo(getClass().getName(), "The figures of Coppice", attributes, null, null, null);
    }

    @Override
    public void setAttribute(Attribute attribute) throws AttributeNotFoundException {
        throw new AttributeNotFoundException(attribute.getName() + " is read-only");
    }

    @Override
    public AttributeList setAttributes(AttributeList attributes) {
        return new AttributeList();
    }

    @Override
    public Object invoke(String operation, Object[] arguments, String[] signature) throws ReflectionException {
        throw new ReflectionException(new NoSuchMethodException(operation));
    }

    private Map<String, Object> figures() {
        Map<String, Object> figures = Report.allFigures(services);
        figures.put("health", Health.summary(services));
        figures.replaceAll((name, value) -> value instanceof Long ? value : value.toString());
        return figures;
    }
}
