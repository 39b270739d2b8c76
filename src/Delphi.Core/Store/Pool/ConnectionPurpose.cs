namespace Delphi.Store.Pool;

/// <summary>What a connection is wanted for, most urgent first. Each purpose leaves room for those before it.</summary>
internal enum ConnectionPurpose
{
    /// <summary>Renewing leases and marking the wake index. Never waits for a second connection.</summary>
    Critical,
    General,

    /// <summary>Held for as long as a user's step, or the build of an index, takes.</summary>
    Step,
}
