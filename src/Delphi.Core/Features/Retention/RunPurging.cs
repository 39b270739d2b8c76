using Delphi.Features.Retention;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi;

/// <summary>Purges runs on request. <see cref="RetentionOptions"/> does so as a matter of course.</summary>
public static class RunPurging
{
    private static readonly TimeSpan OldestAge = TimeSpan.FromDays(36_500);

    /// <summary>Deletes the tenant's runs that ended long enough ago with all that is theirs, and settled actions and events as old.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="endedAgo">How long ago a run must have ended.</param>
    /// <param name="cancellationToken">Stops between batches.</param>
    /// <returns>How many runs were deleted.</returns>
    public static async Task<long> PurgeRunsAsync(this DelphiClient client, TimeSpan endedAgo, CancellationToken cancellationToken = default)
    {
        if (endedAgo < TimeSpan.Zero || endedAgo > OldestAge)
        {
            throw new DelphiValidationException($"The age is {endedAgo}; it must be from zero to {OldestAge.Days} days.");
        }

        var store = (await client.TenantAsync(cancellationToken)).Store;
        return await client.Services.GetRequiredService<Purger>().PurgeAsync(store, endedAgo, cancellationToken);
    }
}
