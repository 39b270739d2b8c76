namespace Delphi;

/// <summary>What has happened to a run by the time its start returns.</summary>
public enum Durability
{
    /// <summary>It is in this process's buffer, or in Redis, and about to be written. A crash of the process can lose it.</summary>
    Buffered,

    /// <summary>It has been inserted and committed as the server's <c>synchronous_commit</c> says.</summary>
    Inserted,

    /// <summary>Its commit has reached the disk, whatever the server's default.</summary>
    Committed,
}
