using Delphi.Features.Actions;
using Delphi.Runtime.Attempts;

namespace Delphi;

/// <summary>Wraps calls to outside systems, so that none is silently repeated.</summary>
public static class ExternalActions
{
    /// <summary>
    /// Makes a call unless it has been made, and gives its stored result. To wait for a rate limit or an operator it throws, and
    /// the step later runs again from its start without spending an attempt, even if it caught the exception.
    /// </summary>
    /// <typeparam name="T">The result, which is stored as JSON.</typeparam>
    /// <param name="context">The step's context.</param>
    /// <param name="provider">The outside system. Rate limits go by this name.</param>
    /// <param name="name">What is done there. Two calls in one step need different names or keys.</param>
    /// <param name="call">
    /// Makes the call. <see cref="ActionRejectedException"/> and <see cref="NonRetryableException"/> say that it had no effect; any
    /// other exception leaves its outcome unknown.
    /// </param>
    /// <param name="options">The key and the policy.</param>
    public static async Task<T> CallAsync<T>(
        this StepContext context, string provider, string name, Func<ActionCall, Task<T>> call, ActionOptions<T>? options = null)
    {
        ArgumentNullException.ThrowIfNull(call);

        // A step that took a wait for a failure must not go on to try another provider.
        StepDeferredException.ThrowIfAsked(context);
        options ??= new();
        var scope = options.Key ?? context.IdempotencyKey;
        var id = ActionRequest.IdOf(context.TenantId, provider, name, scope);
        var request = new ActionRequest(id, Guid.Empty, provider, name, options.Key, scope, options.WhenUnknown, options.Reconcile is not null);
        request.Check(context.TenantId, context.Serializer.Limits);
        return await new ActionCaller<T>(context, request, call, options.Reconcile).GetResultAsync();
    }
}
