using Delphi.Client;
using Delphi.Features.Actions;

namespace Delphi;

/// <summary>Reads external actions, and resolves those whose outcome is unknown.</summary>
public static class ActionOperations
{
    /// <summary>Reads one page of the tenant's actions, newest first.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="status">Only those with this status, if given.</param>
    /// <param name="cursor">The previous page's <see cref="Page{T}.Next"/>.</param>
    /// <param name="limit">The most to return, up to 1,000.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<Page<ActionDetails>> ListActionsAsync(
        this DelphiClient client, ActionStatus? status = null, string? cursor = null, int limit = 50, CancellationToken cancellationToken = default)
    {
        const string HasStatus = $"($6::text IS NULL OR $6 = {LockedAction.PresentStatus})";
        var paging = new Paging(cursor, limit);

        // One that is stored as running is unknown if its caller has gone.
        ActionStatus[] stored = status switch
        {
            null => Enum.GetValues<ActionStatus>(),
            ActionStatus.Unknown => [ActionStatus.Unknown, ActionStatus.Running],
            { } only => [only],
        };
        var rows = await client.QueryAsync(
            $"{ActionDetails.SelectBrief} WHERE id = ANY ({Paging.NewestIds("actions", HasStatus)}) {Paging.Order}",
            [.. paging.Values(stored), status?.ToString().ToUpperInvariant()],
            row => new ActionDetails(row),
            cancellationToken);
        return paging.PageOf(rows, action => (action.CreatedAt, action.ActionId));
    }

    /// <summary>Reads an action.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="actionId">The action.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<ActionDetails> GetActionAsync(this DelphiClient client, Guid actionId, CancellationToken cancellationToken = default)
    {
        const string Sql = $"{ActionDetails.Select} WHERE tenant = $1 AND id = $2";
        return (await client.QueryAsync(Sql, [actionId], row => new ActionDetails(row), cancellationToken)).SingleOrDefault()
            ?? throw new DelphiNotFoundException($"There is no action {actionId}.");
    }

    /// <summary>Reads every call of an action and how it ended, oldest first.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="actionId">The action.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<IReadOnlyList<ActionAuditEntry>> GetActionAuditAsync(
        this DelphiClient client, Guid actionId, CancellationToken cancellationToken = default)
    {
        await client.GetActionAsync(actionId, cancellationToken);
        const string Sql = $"{ActionAuditEntry.Select} WHERE tenant = $1 AND action_id = $2 ORDER BY number";
        return await client.QueryAsync(Sql, [actionId], row => new ActionAuditEntry(row), cancellationToken);
    }

    /// <summary>Says that an unknown action took effect. The steps that wait for it go on with this result.</summary>
    /// <typeparam name="T">The action's result type, or JSON of that shape.</typeparam>
    /// <param name="client">The tenant's client.</param>
    /// <param name="actionId">The action.</param>
    /// <param name="result">What the call would have returned.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    /// <exception cref="DelphiConflictException">Its outcome is known, or a call is under way.</exception>
    public static Task ResolveActionAsDoneAsync<T>(
        this DelphiClient client, Guid actionId, T result, CancellationToken cancellationToken = default) =>
        ResolveAsync(client, actionId, client.Serializer.Write(result, typeof(T), "The action's result"), cancellationToken);

    /// <summary>Says that an unknown action had no effect. A step that waits for it makes the call again.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="actionId">The action.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    /// <exception cref="DelphiConflictException">Its outcome is known, or a call is under way.</exception>
    public static Task ResolveActionAsNotDoneAsync(this DelphiClient client, Guid actionId, CancellationToken cancellationToken = default) =>
        ResolveAsync(client, actionId, result: null, cancellationToken);

    private static async Task ResolveAsync(DelphiClient client, Guid id, string? result, CancellationToken cancellation)
    {
        var store = (await client.TenantAsync(cancellation)).Store;
        await store.TransactAsync(
            async transaction =>
            {
                // An operator's own result can be put right, since a step may prove unable to read it.
                var action = await LockedAction.LockAsync(transaction, id);
                if (action.Status != ActionStatus.Unknown && !(result is not null && action is { Status: ActionStatus.Completed, IsResolved: true }))
                {
                    var status = action.Status.ToString().ToUpperInvariant();
                    throw new DelphiConflictException($"The action is {status}; only an UNKNOWN one can be resolved.");
                }

                transaction.CommitCheck = ("SELECT FROM delphi.action_audit WHERE action_id = $1 AND stamp = $2", [id, transaction.Stamp]);
                action.Audit(result is null ? "resolved_not_made" : "resolved_completed", by: null, actor: client.Actor);
                await action.SettleAsync(result is null ? ActionStatus.Pending : ActionStatus.Completed, result, error: null, isResolved: true);
                return id;
            },
            store.Database.ClientDeadline(cancellation));
    }
}
