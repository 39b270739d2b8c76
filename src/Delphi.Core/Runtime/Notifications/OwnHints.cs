using System.Collections.Concurrent;

namespace Delphi.Runtime.Notifications;

/// <summary>The tenants that one invocation has made work for, so that it waits for their hints and for nobody else's.</summary>
internal sealed class OwnHints
{
    private static readonly AsyncLocal<OwnHints?> Current = new();

    private ConcurrentDictionary<string, bool>? _tenants;

    public bool IsAny => _tenants is not null;

    /// <summary>Collects for the rest of the calling async method.</summary>
    public static OwnHints Begin() => Current.Value = new();

    public static void Note(string tenant)
    {
        if (Current.Value is { } own)
        {
            LazyInitializer.EnsureInitialized(ref own._tenants)[tenant] = true;
        }
    }

    public bool Includes(string tenant) => _tenants?.ContainsKey(tenant) == true;
}
