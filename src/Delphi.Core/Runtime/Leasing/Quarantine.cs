using Delphi.Model.State;

namespace Delphi.Runtime.Leasing;

/// <summary>
/// Keeps a step that kills its process from using up other steps' retries. Across the whole process, a suspect runs with no
/// other step that has lost a lease; those on their first try have attempts to spare.
/// </summary>
internal sealed class Quarantine
{
    private readonly Lock _lock = new();
    private int _recovered;
    private bool _holdsSuspect;

    public bool Admits(Lane lane) => lane switch
    {
        Lane.Suspect => !_holdsSuspect && _recovered == 0,
        Lane.Recovered => !_holdsSuspect,
        _ => true,
    };

    public bool TryEnter(Lane lane) => Change(lane, entering: true);

    public void Leave(Lane lane) => Change(lane, entering: false);

    private bool Change(Lane lane, bool entering)
    {
        if (lane is not (Lane.Suspect or Lane.Recovered))
        {
            return true;
        }

        lock (_lock)
        {
            if (entering && !Admits(lane))
            {
                return false;
            }

            if (lane == Lane.Suspect)
            {
                _holdsSuspect = entering;
            }
            else
            {
                _recovered += entering ? 1 : -1;
            }

            return true;
        }
    }
}
