using System.Runtime.CompilerServices;
using Delphi.Store.Runs;

namespace Delphi.Features.Streams;

/// <summary>What this process's writers and followers of one tenant's streams share. It is made at their first use.</summary>
internal sealed class TenantStreams
{
    private static readonly ConditionalWeakTable<TenantStore, Lazy<TenantStreams>> All = [];

    private TenantStreams(TenantStore store) => Appender = new(store, Reading = new(store));

    public StreamReading Reading { get; }

    public StreamAppender Appender { get; }

    public static TenantStreams Of(TenantStore store) => All.GetValue(store, static store => new(() => new(store))).Value;
}
