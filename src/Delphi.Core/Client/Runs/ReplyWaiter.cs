using Delphi.Model.State;
using Delphi.Store.Sql;

namespace Delphi.Client.Runs;

/// <summary>Waits for the reply to a request, holding no connection.</summary>
internal static class ReplyWaiter
{
    private const string Sql = """
        SELECT (SELECT value FROM delphi.payloads WHERE run_id = r.id AND node = $3 AND kind = $4 AND item = $5),
          CASE WHEN r.ended_at IS NOT NULL THEN r.status END, (SELECT max(sequence) FROM delphi.history WHERE run_id = r.id)
        FROM delphi.runs r WHERE r.id = $1 AND r.tenant = $2
        """;

    /// <summary>Gives the reply's JSON.</summary>
    /// <param name="tenant">The run's tenant.</param>
    /// <param name="run">The run.</param>
    /// <param name="sent">The request's number, and the history's length when it was sent.</param>
    /// <param name="redacts">Whether to hide sensitive fields.</param>
    /// <param name="cancellation">Stops the waiting.</param>
    public static async Task<string> WaitAsync(Tenant tenant, Guid run, (int Number, int Sequence) sent, bool redacts, CancellationToken cancellation)
    {
        var (store, key, news) = (tenant.Store, PayloadKey.Reply(sent.Number), new News(null, null, sent.Sequence));
        while (news is { Reply: null, EndedAs: null })
        {
            news = await tenant.Watcher.WaitAsync(run, news.Sequence, ReadAsync, cancellation);
        }

        return news.Reply is not { } stored
            ? throw new DelphiConflictException($"The run is {news.EndedAs} and has not replied. It has the request, which a retry may still handle.")
            : StoredReply.Parse(stored) switch
            {
                { IsRefusal: true } refusal => throw new RequestRefusedException(refusal.Text),
                var reply => redacts ? store.Definitions.SensitiveFields.Anywhere.Json(reply.Text) : reply.Text,
            };

        async Task<News?> ReadAsync()
        {
            News? found = null;
            var read = Statement.Query(
                Sql,
                [run, store.Tenant, (short)key.Node, (short)key.Kind, key.Item],
                row => found = new(row.GetOrNull<string>(0), row.GetOrNull<string>(1), row.GetInt32(2)));
            await store.Database.RunAsync([read, .. redacts ? [store.Definitions.SensitiveFields.Refresh()] : (Statement[])[]], cancellation);
            return (found ?? throw DelphiNotFoundException.Run(run)) == news ? null : found;
        }
    }

    private sealed record News(string? Reply, string? EndedAs, int Sequence);
}
