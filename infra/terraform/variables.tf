variable "resource_group" {
  description = "An existing resource group."
  type        = string
}

variable "name" {
  description = "Begins the name of every resource."
  type        = string
  default     = "delphi"

  validation {
    condition     = can(regex("^[a-z][a-z0-9]{2,14}$", var.name))
    error_message = "name must be 3 to 15 lower-case letters and digits, a letter first."
  }
}

variable "location" {
  description = "A region that has Flex Consumption. By default the resource group's."
  type        = string
  default     = null
}

variable "alert_email" {
  description = "Who is told when a timer falls silent."
  type        = string
}

variable "operator_ip_address" {
  description = "An IPv4 address that may reach Postgres and the vault, for the first deployment. Empty for none."
  type        = string
  default     = ""

  validation {
    condition     = var.operator_ip_address == "" || can(cidrnetmask("${var.operator_ip_address}/32"))
    error_message = "operator_ip_address must be one IPv4 address, or empty."
  }
}

variable "administrator_id" {
  description = "The object id of the Entra principal that administers Postgres and the keys. By default whoever runs Terraform."
  type        = string
  default     = null
}

variable "administrator_name" {
  description = "Its sign-in name, which is its role in Postgres."
  type        = string
}

variable "administrator_type" {
  description = "What kind of principal it is."
  type        = string
  default     = "User"

  validation {
    condition     = contains(["User", "Group", "ServicePrincipal"], var.administrator_type)
    error_message = "administrator_type must be User, Group or ServicePrincipal."
  }
}

variable "existing_keys" {
  description = "Whether the vault already holds the three keys, as a recovered one does. Terraform then writes none."
  type        = bool
  default     = false
}

variable "postgres_size" {
  description = "One of the sizes in infra/postgres-sizes.json."
  type        = string
  default     = "Standard_B2s"
}

variable "postgres_storage_gb" {
  description = "The size of the disk. It grows by itself, and cannot shrink."
  type        = number
  default     = 32

  validation {
    condition     = contains([32, 64, 128, 256, 512, 1024, 2048], var.postgres_storage_gb)
    error_message = "postgres_storage_gb must be a power of two from 32 to 2048."
  }
}

variable "max_instances" {
  description = "The most instances that serve HTTP and drains. Each one's connection budget follows from it."
  type        = number
  default     = 10

  validation {
    condition     = contains(range(1, 1001), var.max_instances)
    error_message = "max_instances must be a whole number from 1 to 1000."
  }
}

variable "instance_memory_mb" {
  description = "The memory of each instance."
  type        = number
  default     = 2048

  validation {
    condition     = contains([512, 2048, 4096], var.instance_memory_mb)
    error_message = "instance_memory_mb must be 512, 2048 or 4096."
  }
}

variable "http_concurrency" {
  description = "How many requests and drains an instance takes at once."
  type        = number
  default     = 16

  validation {
    condition     = contains(range(1, 1001), var.http_concurrency)
    error_message = "http_concurrency must be a whole number from 1 to 1000."
  }
}

variable "rolling_updates" {
  description = "Whether a deployment lets running steps finish. Otherwise it kills them. A preview feature of Azure."
  type        = bool
  default     = false
}

variable "private_networking" {
  description = "Whether the app reaches Postgres, storage, the vault and Redis through private endpoints."
  type        = bool
  default     = false
}

variable "address_space" {
  description = "The private network's addresses: a /23 or larger."
  type        = string
  default     = "10.60.0.0/23"

  validation {
    condition     = can(cidrnetmask(var.address_space)) && try(tonumber(split("/", var.address_space)[1]) <= 23, false)
    error_message = "address_space must be an IPv4 range of /23 or larger."
  }
}

variable "redis_size" {
  description = "The size of an Azure Managed Redis for buffered starts, such as Balanced_B0. Empty for none."
  type        = string
  default     = ""
}

variable "listener" {
  description = "Whether hints go through an always-on listener: by Redis if there is one, or else by Postgres."
  type        = bool
  default     = false
}

variable "entra_audience" {
  description = "The audience of Entra bearer tokens that the API accepts. Empty for keys only."
  type        = string
  default     = ""
}

variable "allowed_origins" {
  description = "The origins, such as https://app.example.com, whose pages may follow links and call the API."
  type        = list(string)
  default     = []
}

variable "extra_settings" {
  description = "More app settings. Give a secret as a Key Vault reference."
  type        = map(string)
  default     = {}
}
