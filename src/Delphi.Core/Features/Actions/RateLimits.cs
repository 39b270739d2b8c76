using Delphi.Model.Payloads;
using Delphi.Store.Sql;

namespace Delphi.Features.Actions;

/// <summary>
/// Keeps calls to a provider within its limit. An action is first given a place in line, so that a crowd spreads out instead of
/// asking again and again. When its time comes it is checked against the calls really made, since it may have come late.
/// </summary>
internal sealed class RateLimits(IDictionary<string, RateLimitOptions> limits)
{
    /// <summary>Null if the call may go now; otherwise how long to wait.</summary>
    public async Task<TimeSpan?> TakeTurnAsync(string provider, LockedAction action)
    {
        if (!limits.TryGetValue(provider, out var limit))
        {
            return null;
        }

        var transaction = action.Transaction;

        // Settings ignore case, so the line must too.
        var line = StorableText.ShortHash($"{transaction.Tenant}/{provider.ToUpperInvariant()}");
        await transaction.ReadAsync(Statement.Call("SELECT pg_advisory_xact_lock($1)", line));
        var (at, now) = action.TurnAt is { } booked ? (booked, transaction.Now) : await TakeAsync(made: false);
        transaction.Write(Statement.Command("UPDATE delphi.actions SET turn_at = $2 WHERE id = $1", action.Id, at));
        (at, now) = at <= now ? await TakeAsync(made: true) : (at, now);
        return at > now ? at - now : null;

        async Task<(DateTime At, DateTime Now)> TakeAsync(bool made)
        {
            (DateTime, DateTime) turn = default;
            await transaction.ReadAsync(Statement.Query(
                "SELECT delphi.take_turn($1, $2, $3, $4, $5), delphi.now()",
                [transaction.Tenant, line, made, limit.Calls, limit.Per],
                row => turn = (row.GetDateTime(0), row.GetDateTime(1))));
            return turn;
        }
    }
}
