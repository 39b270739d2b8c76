using Delphi.FunctionsHost.Timers;

namespace Delphi.FunctionsHost.Flex;

/// <summary>What the platform tells a host: the app's address, and the one group whose listeners it runs (none if null).</summary>
internal sealed record Placement(Uri Address, HostLog Log, string? Group = null, NextTick? Timer = null);
