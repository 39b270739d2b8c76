using Delphi.Store.Sql;

namespace Delphi.Tenancy.Deploys;

/// <summary>What the code declares for every tenant, such as schedules. A maintenance task brings each tenant up to date with it.</summary>
internal interface IDeclarations
{
    /// <summary>Changes whenever the declarations do; 0 if there are none.</summary>
    long Hash { get; }

    /// <summary>Whose they are. Applications that share a database leave each other's alone.</summary>
    string Application { get; }

    /// <summary>Asks whether a tenant is up to date with them.</summary>
    Statement AreSynced(string tenant, Action<bool> onAnswer);
}
