using System.Threading.Channels;

namespace Delphi.Agents.Output;

/// <summary>Passes text to a run's stream. What arrives during one write forms the next, so a model never waits for the database.</summary>
internal sealed class TextRelay : IAsyncDisposable
{
    private readonly Channel<string> _pending = Channel.CreateUnbounded<string>(new() { SingleReader = true });
    private readonly TextRedactor _redactor;
    private readonly Task _writing;

    /// <summary>Drops everything if <paramref name="stream"/> is null.</summary>
    public TextRelay(StepContext context, string? stream, Type answer)
    {
        _redactor = new(stream is null ? [] : context.SensitiveValues(), context.Serializer.SensitiveNames.RedactionOf(answer));
        _writing = stream is null ? Task.CompletedTask : WriteAsync(context.Stream<string>(stream), context.CancellationToken);
    }

    public void Add(string? text)
    {
        if (!string.IsNullOrEmpty(text) && !_writing.IsCompleted)
        {
            Pass(_redactor.Add(text));
        }
    }

    /// <summary>Waits until all has been written.</summary>
    public async ValueTask DisposeAsync()
    {
        Pass(_redactor.Finish());
        _pending.Writer.TryComplete();
        await _writing;
    }

    private void Pass(string text)
    {
        if (text.Length > 0)
        {
            _pending.Writer.TryWrite(text);
        }
    }

    private async Task WriteAsync(RunStream<string> stream, CancellationToken cancellation)
    {
        try
        {
            while (await _pending.Reader.WaitToReadAsync(cancellation))
            {
                List<string> pieces = [];
                while (_pending.Reader.TryRead(out var piece))
                {
                    pieces.Add(piece);
                }

                await stream.WriteManyAsync(pieces, cancellation);
            }
        }
        catch (Exception error) when (error is DelphiConflictException or DelphiUnavailableException or OperationCanceledException)
        {
            // An answer that has been paid for is not thrown away because its preview could not be shown.
        }
    }
}
