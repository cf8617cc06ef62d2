package dev.coppice.example.devices;

import dev.coppice.query.QueryFunction;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.osgi.service.component.annotations.Component;

/** Lets scripts ask whether some text is a hardware address. */
@Component(property = "function=isAddress")
public final class IsAddress implements QueryFunction {
    private static final Pattern ADDRESS = Pattern.compile("[0-9a-f]{2}(:[0-9a-f]{2}){5}");

    @Override
    public String name() {
        return "isAddress";
    }

    @Override
    public Object call(List<@Nullable Object> arguments) {
        return arguments.size() == 1
                && arguments.get(0) instanceof String text
                && ADDRESS.matcher(text).matches();
    }
}
