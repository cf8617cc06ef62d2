package dev.coppice.example.locks;

import dev.coppice.lock.LockOwner;
import dev.coppice.lock.LockStrategy;
import dev.coppice.lock.LockTable;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.osgi.service.component.annotations.Component;

/** Puts every key in one slot, so that writers run one at a time and can never deadlock. Select it as {@code one-big}. */
@Component
public final class OneBigLock implements LockStrategy {
    @Override
    public String name() {
        return "one-big";
    }

    @Override
    public LockTable open() {
        AtomicReference<@Nullable LockOwner> holder = new AtomicReference<>();
        return new LockTable() {
            @Override
            public Object slotOf(Object key) {
                return "the one big lock";
            }

            @Override
            public @Nullable LockOwner claim(Object slot, LockOwner owner) {
                return holder.compareAndExchange(null, owner);
            }

            @Override
            public @Nullable LockOwner holderOf(Object slot) {
                return holder.get();
            }

            @Override
            public void release(Object slot) {
                holder.set(null);
            }
        };
    }
}
