using Delphi.Features.Access;
using Delphi.Features.RemoteWorkers;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;

namespace Delphi;

/// <summary>Invites, lists and revokes a tenant's remote workers.</summary>
public static class WorkerRegistry
{
    internal const string TokenPrefix = "delphi_enrol_";
    internal const string KeyPrefix = "delphi_worker_";

    // Written so that a look-up of one worker cannot go through the index that lists the tenant's.
    private const string OfTenant = "tenant || '' = $1";

    /// <summary>Makes the one-time token with which a worker enrols. The labels are fixed here, so a worker cannot give itself any.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="name">What to call the worker.</param>
    /// <param name="labels">Its labels.</param>
    /// <param name="expiresIn">How long the token lasts; a day by default.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<WorkerInvitation> InviteWorkerAsync(
        this DelphiClient client,
        string name,
        IReadOnlyList<string> labels,
        TimeSpan? expiresIn = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(labels);
        client.Serializer.Limits.CheckKey("The worker's name", name);
        foreach (var label in labels)
        {
            client.Serializer.Limits.CheckKey("A label", label);
        }

        if (labels.Count == 0 || expiresIn <= TimeSpan.Zero || expiresIn > Instants.LongestWait)
        {
            throw new DelphiValidationException(labels.Count == 0
                ? "A worker needs at least one label, since it takes only the steps that require labels."
                : $"The token's lifetime is {expiresIn}; it must be positive, and under a thousand years.");
        }

        var (id, token) = (Guid.CreateVersion7(), Secrets.New(TokenPrefix));
        var expiry = await client.QueryAsync(
            """
            INSERT INTO delphi.workers (tenant, id, name, labels, token_hash, token_expires_at) VALUES ($1, $2, $3, $4, $5, delphi.now() + $6)
            ON CONFLICT (id) DO UPDATE SET name = excluded.name RETURNING token_expires_at
            """,
            [id, name, labels.Distinct().ToArray(), StorableText.Hash(token), expiresIn ?? TimeSpan.FromDays(1)],
            row => row.GetDateTime(0),
            cancellationToken);
        return new(id, token, expiry[0]);
    }

    /// <summary>Lists the tenant's workers, newest first.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<IReadOnlyList<WorkerDetails>> ListWorkersAsync(
        this DelphiClient client, CancellationToken cancellationToken = default) =>
        await client.QueryAsync(
            $"SELECT {WorkerDetails.Columns} FROM delphi.workers WHERE tenant = $1 ORDER BY created_at DESC",
            [],
            row => new WorkerDetails(row),
            cancellationToken);

    /// <summary>Refuses a worker from now on. The steps that it holds are retried when their leases end. Safe to repeat.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="workerId">The worker.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task RevokeWorkerAsync(this DelphiClient client, Guid workerId, CancellationToken cancellationToken = default)
    {
        const string Sql = $"UPDATE delphi.workers SET revoked = true WHERE {OfTenant} AND id = $2 RETURNING id";
        if (await client.QueryAsync(Sql, [workerId], _ => true, cancellationToken) is [])
        {
            throw new DelphiNotFoundException($"There is no worker {workerId}.");
        }
    }

    /// <summary>Spends a token. Null if it is unknown, expired or revoked, or was spent on another key.</summary>
    internal static async Task<Enrolment?> EnrolAsync(DelphiClient client, string token, string? key, CancellationToken cancellation)
    {
        if (!Secrets.HasForm(key ??= Secrets.New(KeyPrefix), KeyPrefix))
        {
            throw new DelphiValidationException($"A worker's key is '{KeyPrefix}' and 48 random hex digits. Leave it out to be given one.");
        }

        var enrolled = await client.QueryAsync(
            $"""
            UPDATE delphi.workers SET key_hash = $3, seen_at = delphi.now()
            WHERE {OfTenant} AND token_hash = $2 AND NOT revoked AND (key_hash = $3 OR (key_hash IS NULL AND token_expires_at > delphi.now()))
              AND NOT EXISTS (SELECT FROM delphi.workers other WHERE other.key_hash = $3 AND other.token_hash <> $2)
            RETURNING id
            """,
            [StorableText.Hash(token), StorableText.Hash(key)],
            row => new Enrolment(row.GetGuid(0), key),
            cancellation);
        return enrolled.SingleOrDefault();
    }

    internal static async Task<Accepted> StopPollingAsync(DelphiClient client, WorkerDetails worker, StopPolling stop, CancellationToken cancellation)
    {
        const string Sql = $"UPDATE delphi.workers SET stopped_poller = $3 WHERE {OfTenant} AND id = $2";
        await client.QueryAsync(Sql, [worker.WorkerId, stop.PollerId], _ => true, cancellation);
        return new(GoOn: false);
    }

    internal static Task NotePauseAsync(DelphiClient client, WorkerDetails worker, TimeSpan pause, CancellationToken cancellation) =>
        client.QueryAsync(
            $"UPDATE delphi.workers SET paused_until = delphi.now() + $3 WHERE {OfTenant} AND id = $2",
            [worker.WorkerId, pause],
            _ => 0,
            cancellation);

    /// <summary>Finds the worker that has a key, and notes that it has been heard from.</summary>
    internal static async Task<WorkerDetails?> AuthenticateAsync(DelphiClient client, string key, CancellationToken cancellation)
    {
        const string Holder = $"{OfTenant} AND key_hash = $2 AND NOT revoked";
        var found = await client.QueryAsync(
            $"""
            WITH seen AS (UPDATE delphi.workers SET seen_at = delphi.now() WHERE {Holder} AND seen_at < delphi.now() - interval '15 seconds')
            SELECT {WorkerDetails.Columns} FROM delphi.workers WHERE {Holder}
            """,
            [StorableText.Hash(key)],
            row => new WorkerDetails(row),
            cancellation);
        return found.SingleOrDefault();
    }
}
