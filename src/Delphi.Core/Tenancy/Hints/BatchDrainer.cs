using Delphi.Store.Timing;
using Delphi.Tenancy.Drains;
using Microsoft.Extensions.Logging;

namespace Delphi.Tenancy.Hints;

/// <summary>Drains many tenants in this process, taking turns as hints do.</summary>
internal sealed class BatchDrainer(Drainer drainer, DispatchOptions options, TimeProvider clock, ILogger<HintSender> logger)
{
    private readonly HintSender _sender = new(new(new InProcessTarget(drainer)), clock, logger);

    /// <summary>Ends when the drains that it began have, and never fails. The deadline counts from now, however late a turn comes.</summary>
    /// <param name="tenants">The tenants. One that cannot be drained is logged and put off.</param>
    /// <param name="giveBack">Makes the drains cancel what they hold and give it back.</param>
    public async Task DrainAsync(string[] tenants, CancellationToken giveBack)
    {
        using var overdue = new LinkedTimeout(options.Deadline ?? Timeout.InfiniteTimeSpan, clock, giveBack);
        var before = drainer.Begun;
        await Task.WhenAll(tenants.Select(_sender.SendAsync)).WaitAsync(overdue.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await drainer.WhenDrainedAsync(tenants.ToHashSet().Contains, before, overdue.Token);
    }
}
