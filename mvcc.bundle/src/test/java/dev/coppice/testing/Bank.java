package dev.coppice.testing;

import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.store.Tree;
import java.util.random.RandomGenerator;

/** Accounts whose balances must always add up to zero. */
public record Bank(Store store, int accounts) {
    private static final Fqn TOP = Fqn.of("bank");

    public Bank create() {
        store.update(tx -> {
            for (int i = 0; i < accounts; i++) {
                tx.put(account(i), "balance", 0);
            }
        });
        return this;
    }

    public void transfer(RandomGenerator random) {
        store.update(tx -> transfer(tx, random));
    }

    public void transfer(Tree tx, RandomGenerator random) {
        Fqn from = account(random.nextInt(accounts));
        Fqn to = account(random.nextInt(accounts));
        int amount = 1 + random.nextInt(100);
        tx.put(from, "balance", tx.get(from).getLong("balance") - amount);
        tx.put(to, "balance", tx.get(to).getLong("balance") + amount);
    }

    public long total() {
        return store.read(tx -> tx.children(TOP).stream()
                .mapToLong(node -> node.getLong("balance"))
                .sum());
    }

    private static Fqn account(int number) {
        return TOP.child(Integer.toString(number));
    }
}
