using System.Globalization;
using Delphi.Store.Connections;

namespace Delphi.Monitoring.Health;

/// <summary>Whatever is oldest among the things that keep vacuum from removing a database's finished queue rows.</summary>
/// <param name="Holder">A session, a prepared transaction or a replication slot.</param>
/// <param name="Seconds">How long it has been there; null where Postgres does not say, as for another role's session.</param>
/// <param name="TransactionsBehind">How many transactions have begun since.</param>
internal sealed record VacuumHorizon(string Holder, double? Seconds, long TransactionsBehind)
{
    private const long ManyTransactions = 100_000;

    // A snapshot holds back only its own database, but a transaction that has written holds back every snapshot on the server.
    // Every later snapshot ties with that transaction, so one of unknown age ranks above those that are known to be young.
    // A launcher's brief transactions all show the time at which the server started.
    private const string Sql = """
        SELECT * FROM (
          SELECT format('The session with pid %s (%s)', pid, coalesce(nullif(application_name, ''), 'unnamed')),
            extract(epoch FROM clock_timestamp() - xact_start)::float8 AS seconds, greatest(age(backend_xmin), age(backend_xid)) AS behind
          FROM pg_stat_activity
          WHERE pid <> pg_backend_pid() AND coalesce(backend_type !~ '^autovacuum| launcher$', true)
            AND (backend_xid IS NOT NULL OR (backend_xmin IS NOT NULL AND coalesce(datname = current_database(), true)))
          UNION ALL
          SELECT format('The prepared transaction %L', gid), extract(epoch FROM clock_timestamp() - prepared)::float8, age(transaction)
          FROM pg_prepared_xacts
          UNION ALL
          SELECT format('The replication slot %L', slot_name), NULL, age(xmin) FROM pg_replication_slots WHERE xmin IS NOT NULL) holders
        ORDER BY behind DESC, coalesce(seconds, $1) DESC LIMIT 1
        """;

    public static async Task<VacuumHorizon?> ReadAsync(Database database, DatabaseOptions options, CancellationToken cancellation) =>
        (await database.QueryAsync(
            Sql,
            [options.LongTransaction.TotalSeconds],
            row => new VacuumHorizon(row.GetString(0), row.GetFieldValue<double?>(1), row.GetInt32(2)),
            cancellation)).SingleOrDefault();

    /// <summary>Says why the queue's table grows; null if this is too young to matter.</summary>
    /// <param name="options">Says how old is too old.</param>
    /// <param name="nameHolder">False for a reader who may not know what else is on the server.</param>
    public string? Warning(DatabaseOptions options, bool nameHolder)
    {
        if (!(Seconds >= options.LongTransaction.TotalSeconds) && TransactionsBehind < ManyTransactions)
        {
            return null;
        }

        var age = Seconds is { } seconds
            ? string.Create(CultureInfo.InvariantCulture, $"{seconds:N0} s")
            : string.Create(CultureInfo.InvariantCulture, $"{TransactionsBehind:N0} transactions");
        return $"{(nameHolder ? Holder : "Something")} has held a transaction open for {age}, " +
            "so vacuum cannot clean the queue, whose table grows until it ends.";
    }
}
