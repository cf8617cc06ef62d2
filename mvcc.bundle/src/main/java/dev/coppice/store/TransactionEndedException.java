package dev.coppice.store;

/** A transaction was used after its end. The message says what ended it. */
public final class TransactionEndedException extends StoreException {
    private static final long serialVersionUID = 1L;

    /** Creates the exception with a message that names the cause. */
    public TransactionEndedException(String message) {
        super(message);
    }
}
