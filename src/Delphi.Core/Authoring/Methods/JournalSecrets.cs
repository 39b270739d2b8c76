using Delphi.Model.Payloads.Sensitive;
using Delphi.Model.State;

namespace Delphi.Authoring.Methods;

/// <summary>The sensitive values in a method's input and journal. Each entry is read once, unless a loop has dropped others since.</summary>
internal sealed class JournalSecrets(Redaction redaction, string input)
{
    private readonly Lock _lock = new();
    private HashSet<string> _values = [];
    private (int Count, int Last)? _read;

    public string[] In(JournalEntry[] entries)
    {
        lock (_lock)
        {
            if (_read is not var (count, last) || (count > 0 && entries.ElementAtOrDefault(count - 1)?.Number != last))
            {
                (_values, count) = (redaction.ValuesIn([input]), 0);
            }

            var withValues = entries.Skip(count).Where(entry => entry.Kind is EntryKind.Completed or EntryKind.LoopSaved);
            _values.UnionWith(redaction.ValuesIn(withValues.Select(entry => entry.Value)));
            _read = (entries.Length, entries.LastOrDefault()?.Number ?? 0);
            return [.. _values];
        }
    }
}
