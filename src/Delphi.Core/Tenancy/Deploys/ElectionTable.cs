using Delphi.Store.Connections;

namespace Delphi.Tenancy.Deploys;

internal enum ElectionResult
{
    /// <summary>Another set leads, and has already been challenged.</summary>
    Lost,

    /// <summary>Another set leads, and this call has challenged it.</summary>
    Challenged,
    TookOver,
    StillLeads,
}

internal static class ElectionResults
{
    public static bool Leads(this ElectionResult result) => result is ElectionResult.TookOver or ElectionResult.StillLeads;
}

/// <summary>Keeps each application's <see cref="Election"/> in a row. While nothing is contested, taking part only reads.</summary>
/// <param name="table">The tenant's table, or the platform's.</param>
/// <param name="clock">The SQL for that database's time.</param>
/// <param name="declarations">This process's.</param>
/// <param name="timeout">How long this process may take to answer a challenge.</param>
internal sealed class ElectionTable(string table, string clock, IDeclarations declarations, TimeSpan timeout)
{
    public async Task<ElectionResult> TakePartAsync(Database database, RetryDeadline deadline)
    {
        while (true)
        {
            var (before, revision, now) = await ReadAsync(database, deadline);
            var after = Election.After(before, declarations.Hash, timeout, now);
            if (after == before || await TryWriteAsync(database, after, revision, deadline))
            {
                return after.Leader != declarations.Hash ? (after == before ? ElectionResult.Lost : ElectionResult.Challenged)
                    : before?.Leader == after.Leader ? ElectionResult.StillLeads
                    : ElectionResult.TookOver;
            }
        }
    }

    /// <summary>Lets another set take over at once. Any other process that has this one takes the resignation back.</summary>
    public Task ResignAsync(Database database, RetryDeadline deadline) => database.QueryAsync(
        $"UPDATE {table} SET timeout = '0', revision = revision + 1 WHERE application = $1 AND leader = $2",
        [declarations.Application, declarations.Hash],
        _ => 0,
        deadline);

    private async Task<(Election? Election, long Revision, DateTime Now)> ReadAsync(Database database, RetryDeadline deadline) =>
        (await database.QueryAsync(
            $"""
            SELECT known, leader, timeout, elected_at, challenged_at, comebacks, coalesce(revision, 0), {clock}
            FROM (SELECT) one LEFT JOIN {table} ON application = $1
            """,
            [declarations.Application],
            row => (
                row.IsDBNull(0) ? null : new Election(row.GetFieldValue<long[]>(0), row.GetInt64(1), row.GetTimeSpan(2), row.GetDateTime(3))
                {
                    ChallengedAt = row.GetFieldValue<DateTime?>(4),
                    Comebacks = row.GetInt32(5),
                },
                row.GetInt64(6),
                row.GetDateTime(7)),
            deadline))[0];

    private async Task<bool> TryWriteAsync(Database database, Election election, long revision, RetryDeadline deadline) => (await database.QueryAsync(
        $"""
        INSERT INTO {table} AS e (application, known, leader, timeout, elected_at, challenged_at, comebacks, revision)
        VALUES ($1, $2, $3, $4, $5, $6::timestamptz, $7, $8 + 1)
        ON CONFLICT (application) DO UPDATE
        SET (known, leader, timeout, elected_at, challenged_at, comebacks, revision) = ($2, $3, $4, $5, $6, $7, $8 + 1) WHERE e.revision = $8
        RETURNING revision
        """,
        [
            declarations.Application, election.Known, election.Leader, election.Timeout, election.ElectedAt, election.ChallengedAt,
            election.Comebacks, revision,
        ],
        _ => 0,
        deadline)).Count > 0;
}
