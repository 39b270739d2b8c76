using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Store.Connections;
using Delphi.Store.Sql;
using Npgsql;

namespace Delphi.Store.Tables;

/// <summary>The SQL for the idempotency keys of starts.</summary>
internal static class StartKeyTable
{
    /// <summary>Gives each free key to its run, and gives up on those that open transactions hold.</summary>
    /// <param name="tenant">The tenant.</param>
    /// <param name="runs">The runs, each of which has a key.</param>
    /// <param name="maxHeld">After this many held keys, it gives up on all the rest.</param>
    /// <param name="onOwner">Gets each key's run in order: null if it was given up on, and the empty id if it has just been purged.</param>
    public static Statement Take(string tenant, NewRun[] runs, int maxHeld, Action<Guid?> onOwner) => Statement.ForTenant(
        tenant,
        "SELECT * FROM delphi.take_start_keys($1, $2, $3, $4)",
        [
            Array.ConvertAll(runs, _ => tenant),
            Array.ConvertAll(runs, run => StorableText.Hash(run.IdempotencyKey!)),
            Array.ConvertAll(runs, run => run.Id),
        ],
        [maxHeld],
        row => onOwner(row.GetBoolean(1) ? null : row.GetFieldValue<Guid?>(0) ?? Guid.Empty));

    /// <summary>Says of each key, in order, whether an open transaction holds it.</summary>
    public static Task<List<bool>> AreHeldAsync(Database database, string tenant, string[] keys) => database.QueryAsync(
        "SELECT delphi.are_start_keys_held($1, $2)",
        [tenant, Array.ConvertAll(keys, StorableText.Hash)],
        row => row.GetBoolean(0),
        CancellationToken.None);

    /// <summary>Waits, with no time limit, for whoever holds a key. It may take the key, so it must be rolled back.</summary>
    public static async Task AwaitAsync(NpgsqlConnection connection, string tenant, string key, CancellationToken cancellation)
    {
        const string Sql = "INSERT INTO delphi.start_keys (tenant, key_hash, run_id) VALUES ($1, $2, gen_random_uuid()) ON CONFLICT DO NOTHING";
        await using var command = new NpgsqlCommand(Sql, connection)
        {
            CommandTimeout = 0,
            Parameters = { new() { Value = tenant }, new() { Value = StorableText.Hash(key) } },
        };
        await command.ExecuteNonQueryAsync(cancellation);
    }

    public static Statement Free(string tenant, string key, Guid owner) => Statement.Command(
        "DELETE FROM delphi.start_keys WHERE tenant = $1 AND key_hash = $2 AND run_id = $3", tenant, StorableText.Hash(key), owner);
}
