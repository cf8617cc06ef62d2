package dev.coppice.example.snippets;

import dev.coppice.item.Item;
import dev.coppice.item.ItemSpace;
import dev.coppice.item.PrefetchSerializer;
import dev.coppice.item.StoredLocks;
import dev.coppice.item.Versions;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import java.time.Duration;
import java.util.List;

/** Sells the seats of a flight, by each technique of prefetch serialization. Every method says whether the sale was made. */
final class Seats {
    private static final String FLIGHT = "flight 12";

    private final ItemSpace space;
    private final PrefetchSerializer serializer;
    private final StoredLocks holds = new StoredLocks();

    Seats(ItemSpace space) {
        this.space = space;
        this.serializer = new PrefetchSerializer(space);
    }

    boolean sellAfterRehearsing(int seat, String passenger) {
        return serializer.run(FLIGHT, view -> sell(view, seat, passenger));
    }

    boolean sellAfterAReadOnlyRehearsal(int seat, String passenger) {
        return serializer.runAfterReadOnly(FLIGHT, view -> sell(view, seat, passenger));
    }

    boolean sellAfterTouching(int seat, String passenger) {
        return serializer.runAfterTouching(FLIGHT, List.of(sale(seat)), view -> sell(view, seat, passenger));
    }

    /** One pass cannot check what it read, so it only joins a waiting list. The sale itself is then made under the lock. */
    boolean sellFromAWaitingList(int seat, String passenger) {
        Item entry = Item.of("waiting", seat, passenger);
        serializer.runOnePass(FLIGHT, view -> {
            view.insert(entry);
            return true;
        });
        return serializer.run(FLIGHT, view -> {
            view.delete(entry);
            return sell(view, seat, passenger);
        });
    }

    /** Holds the seat while the passenger pays, with no transaction open. */
    boolean sellWithAHold(int seat, String passenger, Runnable payment) {
        Item subject = Item.of("seat", seat);
        if (!serializer
                .run(FLIGHT, view -> holds.acquire(view, subject, passenger, "paying", Duration.ofMinutes(10)))
                .holder()
                .equals(passenger)) {
            return false;
        }
        payment.run();
        return serializer.run(FLIGHT, view -> holds.release(view, subject, passenger) && sell(view, seat, passenger));
    }

    /** Holds nothing while the passenger pays, and notices if the seat changed meanwhile. */
    boolean sellOptimistically(int seat, String passenger, Runnable payment) {
        Item subject = Item.of("seat", seat);
        long seen = serializer.run(FLIGHT, view -> Versions.current(view, subject));
        payment.run();
        return serializer.run(FLIGHT, view -> Versions.advance(view, subject, seen) && sell(view, seat, passenger));
    }

    List<Item> salesOf(int seat) {
        return space.items(sale(seat)).toList();
    }

    /** The same on the tree, where the store is the serializer. */
    static boolean sellOnTheTree(Store store, int seat, String passenger) {
        return store.serialize(FLIGHT, tx -> sell(tx.items(Fqn.of("flights", "12")), seat, passenger));
    }

    private static boolean sell(ItemSpace view, int seat, String passenger) {
        boolean free = view.first(sale(seat)).isEmpty();
        if (free) {
            view.insert(sale(seat).append(passenger));
        }
        return free;
    }

    private static Item sale(int seat) {
        return Item.of("sold", seat);
    }
}
