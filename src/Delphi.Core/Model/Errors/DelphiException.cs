namespace Delphi;

/// <summary>The base of every error that Delphi raises. The message names the cause.</summary>
public abstract class DelphiException : Exception
{
    private protected DelphiException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }

    /// <summary>Whether the app's code is at fault rather than what it was sent. Such a message may name types, and is not for its callers.</summary>
    internal bool IsAboutCode { get; init; }
}

/// <summary>The tenant, workflow, run or step does not exist.</summary>
public sealed class DelphiNotFoundException : DelphiException
{
    internal DelphiNotFoundException(string message)
        : base(message)
    {
    }

    internal static DelphiNotFoundException Run(Guid id) => new($"There is no run {id}.");
}

/// <summary>The request contradicts what has already happened. Nothing was changed.</summary>
public sealed class DelphiConflictException : DelphiException
{
    internal DelphiConflictException(string message)
        : base(message)
    {
    }
}

/// <summary>Something is larger than one of the <see cref="LimitOptions"/> allows.</summary>
public sealed class DelphiLimitException : DelphiException
{
    internal DelphiLimitException(string message, bool isAboutSize = false)
        : base(message) => IsAboutSize = isAboutSize;

    internal bool IsAboutSize { get; }
}

/// <summary>Postgres could not be used in time. The message says whether the request may have taken effect.</summary>
public sealed class DelphiUnavailableException : DelphiException
{
    internal DelphiUnavailableException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }
}

/// <summary>A value was refused before anything was stored.</summary>
public sealed class DelphiValidationException : DelphiException
{
    internal DelphiValidationException(string message)
        : base(message)
    {
    }

    internal DelphiValidationException(string subject, IReadOnlyList<(string Path, string Problem)> problems)
        : base($"{subject} is not valid. {string.Join(" ", problems.Select(p => $"{p.Path}: {p.Problem}"))}") =>
        Errors = problems.GroupBy(p => p.Path, p => p.Problem).ToDictionary(g => g.Key, g => g.ToArray());

    /// <summary>The problems by JSON path, such as <c>$.lines[0].quantity</c>. Empty when no field is to blame.</summary>
    public IReadOnlyDictionary<string, string[]> Errors { get; } = new Dictionary<string, string[]>();
}

/// <summary>A workflow is defined wrongly. Raised when the host starts.</summary>
public sealed class WorkflowDefinitionException : DelphiException
{
    internal WorkflowDefinitionException(string message, Exception? cause = null)
        : base(message, cause) => IsAboutCode = true;
}
