namespace Delphi.Features.Streams;

/// <summary>A step's context that has no database, and appends by other means.</summary>
internal interface IStreamRelay
{
    /// <summary>Gives the first value's offset, or null if the attempt has lost its lease.</summary>
    Task<long?> AppendAsync(string stream, string?[] values, CancellationToken cancellation);
}
